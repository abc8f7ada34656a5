"""Simulated annealing in a moving window."""
