"""Setting a run beside an export, a measurement or another run."""
