"""When nothing passes, this package finds the least change of each kind to the spec with which a design does."""
