"""This package holds the frozen values that describe an instrument. Lengths are in mm and angles in radians."""
