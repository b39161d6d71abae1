"""`python -m turtle_demography` is the `turtles` command."""

import sys

from turtle_demography.cli import main

if __name__ == "__main__":
    sys.exit(main())
