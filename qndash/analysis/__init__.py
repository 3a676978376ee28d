"""What a results table says: tables in, tables out."""
