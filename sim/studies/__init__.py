"""Studies on any model or mechanism: sweep, steady cycle, fit, optimise and compare."""
