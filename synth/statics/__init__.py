"""This package finds joint forces without friction or inertia, and their scatter."""
