"""Chance, against closed forms."""
