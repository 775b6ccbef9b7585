"""The stated limits on input. Each is far above real use, so that passing one means a slip."""

SCENARIO_BYTES = 10_000_000
TABLE_BYTES = 100_000_000
TABLE_POINTS = 100_000
"""Points in a load table or a motion table of a scenario."""
OUTLINE_PIECES = 20_000
"""Segments, arcs and spans of splines in one outline, with its holes."""
DRAWING_BYTES = 30_000_000
DRAWING_PIECES = 100_000
QUANTITY_LENGTH = 100
"""Characters in one quantity, number and unit together."""
FORMULA_LENGTH = 2_000
FORMULA_DEPTH = 60
"""Operations and brackets within one another. Each further term of a sum counts as one."""
NESTING = 20
"""Tables and lists within one another in a scenario."""
PARTS = 2_000
ELEMENTS = 6_000
ROD_MODES = 1_000
ROD_SECTIONS = 50
ROD_GAUGES = 100
STORED_VALUES_ON_DISK = 2_000_000_000
"""Samples times signals, in a run that streams to its trace."""
STORED_VALUES_IN_MEMORY = 200_000_000
SWEEP_CASES = 10_000_000
EVENTS = 20_000_000
"""Touches, corners and other switches in one run."""
