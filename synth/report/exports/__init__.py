"""This package gives results as data: the columns of CSV files, and design and study files."""
