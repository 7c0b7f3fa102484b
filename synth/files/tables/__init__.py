"""This package reads tables: sheets.py chooses the sheet, layout.py its rows, and columns.py its columns."""
