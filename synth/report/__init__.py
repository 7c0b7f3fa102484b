"""This package turns results into text and files.

Its layers, from the bottom up, are words, exports, pictures, pages and saving.
"""
