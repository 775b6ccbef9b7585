"""Pairs of outlines in contact: the tables that the kernel's search reads, and the equations of the slots it fills."""
