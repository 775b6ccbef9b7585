"""Scenarios (a model, its run settings and reference figures), and the sizing methods that make one."""
