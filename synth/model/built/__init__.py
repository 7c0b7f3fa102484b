"""A built unit: its sources of error, and its adjustment. Begin with sources.py, then built_unit.py."""
