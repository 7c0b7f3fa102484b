"""This package reads test sheets, which record what a unit indicated at each reference value."""
