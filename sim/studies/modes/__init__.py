"""Natural frequencies, damping ratios and mode shapes."""
