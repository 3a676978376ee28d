"""Figures, tables and exported files: data in, a chart, a table or bytes out."""
