"""Rows to a Plan."""
