"""Tabu search for makespan, in a population."""
