"""This package proposes edits to a spec that no chain meets, and builds the spec that each edit would give."""
