"""The report and the picture: page.py puts them together from the rest."""
