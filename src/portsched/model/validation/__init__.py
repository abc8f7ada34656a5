"""The checks that every Instance passes."""
