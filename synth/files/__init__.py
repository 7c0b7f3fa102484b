"""This package reads files into the model.

Its layers, lowest first, are text, values, section, tables, attachments and documents.
"""
