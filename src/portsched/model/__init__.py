"""Plain, immutable records and their arithmetic. Nothing here reads or writes a file."""
