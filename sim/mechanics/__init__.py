"""Parts and elements, and the equations that they make. Nothing here steps in time."""
