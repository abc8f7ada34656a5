"""Beam search, guided by Lagrangian prices."""
