"""Machines that lose power, lack locks, limit threads or send signals."""
