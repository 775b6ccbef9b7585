"""Functions of one variable that the engine can follow exactly: load tables, motion laws and cams."""
