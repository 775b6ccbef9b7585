"""Formulas of time and state, as equations: what they read, where their corners are, and the logic that they drive."""
