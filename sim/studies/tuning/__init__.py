"""What fitting and optimising share: ranges of parameters, and the runs that try them."""
