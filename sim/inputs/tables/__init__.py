"""Tables of numbers as other programs save them: SolidWorks Motion, Adams, test rigs and spreadsheets.

A file is cut into rows of text cells (`cells`, `workbook`). The reader of its layout (`labview`, `oscilloscopes`,
or else `layout`) turns those into named columns (`columns`), which give their values in SI.
"""

from sim.inputs.tables.columns import Column, Selection, Table
from sim.inputs.tables.reading import read_columns, read_grid, read_table

__all__ = ["Column", "Selection", "Table", "read_columns", "read_grid", "read_table"]
