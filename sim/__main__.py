"""`python -m sim` is the `cyclodyn` command."""

from sim.cli import main

main()
