"""The one estimate that a method recommends."""

from dataclasses import dataclass

from turtle_demography.displays import Displayed
from turtle_demography.results.tables import with_interval


@dataclass(frozen=True)
class Answer(Displayed):
    """An estimate with its 95% interval, why it was chosen, and what it rests on.

    `quantity` is its row in estimates.csv, and `label` says what it is, as in "Apparent annual
    survival at ages 4 to 30". `caution` is what the data cannot test, and goes wherever the
    number goes. If the estimate summarises a saved posterior, `draws` names the fit and the scalar
    in it, as in ("lengths", "survival[1]").
    """

    quantity: str
    label: str
    estimate: float
    se: float
    lower: float
    upper: float
    why: str
    assumes: tuple[str, ...] = ()
    caution: str = ""
    draws: tuple[str, str] | None = None

    def row(self) -> dict[str, float]:
        return {"estimate": self.estimate, "se": self.se, "lower": self.lower, "upper": self.upper}

    def _what_it_is(self) -> str:
        return f"{self.label} is {with_interval(self.row())}. {self.caution}".strip()
