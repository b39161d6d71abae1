"""Model strings such as `S(2age) p(t) r(.) R(t) R'(.) F(.) F'(0)`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from turtle_demography.errors import InputError

PARAMETERS = ("S", "p", "r", "R", "R'", "F", "F'")
FACTORS = ("g", "2age", "t")

_TYPESET = str.maketrans({"′": "'", "’": "'", "`": "'", "·": ".", "•": ".", "×": "*"})
_SURVIVAL_NAMES = ("Phi", "phi", "PHI", "φ", "Φ")
_ENTRY = re.compile(
    r"(?P<name>[^\W\d]+'?)\s*(?:\((?P<inside>[^()]*)\))?(?:\s*=\s*(?P<value>[\d.]+|F\b)(?:\([^()]*\))?)?"
)


@dataclass(frozen=True)
class Structure:
    """How one parameter varies: a `fixed` value, or a sum of terms that each cross factors.

    `follows_f` makes F' equal F, which is random emigration.
    """

    terms: tuple[tuple[str, ...], ...] = ((),)
    fixed: float | None = None
    follows_f: bool = False

    def __str__(self) -> str:
        if self.follows_f:
            return "F"
        if self.fixed is not None:
            return f"{self.fixed:.10f}".rstrip("0").rstrip(".")
        return "+".join("*".join(term) or "." for term in self.terms)


@dataclass(frozen=True)
class Model:
    """A structure for each of the seven parameters. Its `str` parses back to it."""

    structures: Mapping[str, Structure]
    live_only: bool

    def __str__(self) -> str:
        return " ".join(f"{self.label(name)}({self.structures[name]})" for name in self.names)

    @property
    def names(self) -> tuple[str, ...]:
        return PARAMETERS[:2] if self.live_only else PARAMETERS

    def label(self, name: str) -> str:
        return "Phi" if self.live_only and name == "S" else name

    def factors(self, name: str) -> set[str]:
        structure = self.structures["F" if self.structures[name].follows_f else name]
        return {factor for term in structure.terms for factor in term}


def parse_models(text: str, live_only: bool = False) -> list[Model]:
    """Models with `;` between them. One that is given twice is kept once."""
    models = [parse_model(part, live_only) for part in text.split(";") if part.strip()]
    if not models:
        raise InputError("models is empty. Give at least one, such as 'Phi(.) p(t)'.")
    return list({str(model): model for model in models}.values())


def parse_model(text: str, live_only: bool = False) -> Model:
    plain = text.translate(_TYPESET).strip().strip("{}[]")
    wanted = PARAMETERS[:2] if live_only else PARAMETERS
    listed = "Phi and p" if live_only else ", ".join(PARAMETERS)

    def refuse(problem: str) -> InputError:
        return InputError(f"The model '{text.strip()}' {problem}")

    if stray := _ENTRY.sub("", plain).replace(",", "").strip():
        raise refuse(f"cannot be read at '{stray}'. Write each parameter as in p(t).")
    structures = {}
    for entry in _ENTRY.finditer(plain):
        name = "S" if live_only and entry["name"] in _SURVIVAL_NAMES else entry["name"]
        if name not in wanted:
            other = "live_dead" if live_only else "live"
            hint = f" For the other kind of data, set encounters to {other}."
            raise refuse(
                f"names '{name}', which is not a parameter of these data. They have {listed}."
                + hint * (name in (*PARAMETERS, *_SURVIVAL_NAMES))
            )
        if name in structures:
            raise refuse(f"gives {name} twice.")
        inside = "".join((entry["value"] or entry["inside"] or "").split())
        if (structure := _structure(name, inside)) is None:
            raise refuse(
                f"has '{inside}' for {entry['name']}. Use ., t, g or 2age, joined by * or +, or a "
                "probability to fix it at (above 0 for survival). F'(F) is random emigration."
            )
        structures[name] = structure
    if missing := [name for name in wanted if name not in structures]:
        raise refuse(f"is missing {', '.join(missing)}. Give each of {listed}.")
    absent = {name: Structure(fixed=float(name == "F")) for name in PARAMETERS}
    return Model(absent | structures, live_only)


def _structure(name: str, inside: str) -> Structure | None:
    if inside == ".":
        return Structure()
    if inside == "F" and name == "F'":
        return Structure(follows_f=True)
    if re.fullmatch(r"\d+\.?\d*|\.\d+", inside, re.ASCII):
        value = float(inside)
        return Structure(fixed=value) if value <= 1 and (value > 0 or name != "S") else None
    terms = [term.split("*") for term in inside.split("+")]
    used = [factor for term in terms for factor in term]
    if not set(used) <= set(FACTORS) or len(set(used)) < len(used):
        return None
    ordered = [tuple(sorted(term, key=FACTORS.index)) for term in terms]
    return Structure(tuple(sorted(ordered, key=lambda term: FACTORS.index(term[0]))))
