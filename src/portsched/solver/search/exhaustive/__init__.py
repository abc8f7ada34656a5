"""Depth-first search through every plan of a tiny instance."""
