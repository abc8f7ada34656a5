"""What if: cases against a base, with differences that are not the noise of the search."""
