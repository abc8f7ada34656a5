"""Cells to typed rows."""
