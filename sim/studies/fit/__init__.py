"""Fitting parameters to reference figures or to a measured curve."""
