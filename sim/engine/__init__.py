"""From a mechanism to a result: assembly, the tables for the kernel, and the run."""
