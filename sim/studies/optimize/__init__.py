"""Finding the best design under limits."""
