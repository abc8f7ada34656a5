"""A comparison as a table, a page, JSON and CSV."""
