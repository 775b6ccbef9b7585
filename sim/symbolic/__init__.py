"""Arithmetic that is recorded instead of done, so that it can be differentiated and laid out as a table."""
