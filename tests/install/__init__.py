"""Archipel as it is installed."""
