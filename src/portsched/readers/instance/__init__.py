"""Rows to an Instance."""
