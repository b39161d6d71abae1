"""Every Stan program: plain, tuned and released."""

from turtle_demography.resources import STAN

PROGRAMS = [path for path in sorted(STAN.rglob("*.stan")) if path.parent.name != "functions"]
