"""Measurements of speed. Each module says how to run it."""
