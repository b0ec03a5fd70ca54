"""Results to rectangles: rows, blocks, tables and text."""
