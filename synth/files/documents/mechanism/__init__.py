"""Mechanism files, with their points and links."""
