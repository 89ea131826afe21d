"""Sweeps that are stopped, and taken up again."""
