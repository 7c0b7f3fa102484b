"""This package puts report.html together from sections."""
