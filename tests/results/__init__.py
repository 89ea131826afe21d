"""Tests of the commands that read a result."""
