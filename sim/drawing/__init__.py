"""Pictures of a mechanism, still and moving, from its declaration and its trace."""
