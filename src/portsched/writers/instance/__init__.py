"""An Instance to each of its file forms."""
