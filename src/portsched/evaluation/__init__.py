"""Reads a finished plan in plain Python: what came before each task, and why it waited.

The checker rests on this package, so it imports the model and nothing of the solver or the core.
"""
