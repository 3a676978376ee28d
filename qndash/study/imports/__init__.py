"""Results tables from any solver: bytes, to a grid of cells, to a reading of its columns, to runs."""
