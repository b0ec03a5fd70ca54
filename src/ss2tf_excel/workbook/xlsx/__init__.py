"""The .xlsx file: its parts, its cells, and the values saved with its links."""
