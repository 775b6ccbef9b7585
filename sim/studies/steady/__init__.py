"""Finding the periodic cycle directly, and its stability."""
