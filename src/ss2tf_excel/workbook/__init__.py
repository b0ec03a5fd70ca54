"""The spreadsheet engine and .xlsx files. Calls `udfs` as Excel would; Excel never loads this."""
