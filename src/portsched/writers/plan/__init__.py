"""A Plan to JSON, CSV and Excel."""
