"""DXF as people export it: its entities become strokes, the strokes loops, and the loops parts with their holes."""
