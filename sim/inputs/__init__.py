"""What a person types or saves, turned into checked SI values: quantities, parameters and files."""
