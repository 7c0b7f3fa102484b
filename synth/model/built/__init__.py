"""This package models a built unit's sources of error and its adjustment. Begin with sources.py, then built_unit.py."""
