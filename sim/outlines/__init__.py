"""The shapes of parts: closed outlines of segments, arcs and splines, from keys or from CAD, and their mass."""
