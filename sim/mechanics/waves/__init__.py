"""Stress waves in a rod: its modes, how many of them it needs, and its equations."""
