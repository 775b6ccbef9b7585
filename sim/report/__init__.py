"""The figures and the page that show a run, made from its trace alone."""
