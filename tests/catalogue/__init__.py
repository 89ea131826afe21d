"""Tests of the shipped models and scenarios, against reference values found by other means."""
