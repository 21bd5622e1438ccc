"""What users measure in a run: as their objective, or to hold it within a limit."""

import math
from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from typing import Any

from so_pyomo.arguments import Argument, documented, is_boolean
from so_pyomo.errors import InputError

_MEASURE = {
    "value": Argument(
        "A function that takes a run and returns a number, or the name of a built-in objective. "
        "For `minimize` and `Search`, a run is the mapping that the simulator returns, and a name is one of its keys."
    ),
    "name": Argument("What results call it.", default="the function's name"),
    "unit": Argument("Such as s or m."),
    "estimate": Argument(
        "A function that takes the Pyomo model and returns an expression near the value, in its unit. "
        "For `minimize` and `Search`, the expression itself will do."
    ),
    "emissions": Argument("Whether `run.trips` is to have each vehicle's emissions, which slows SUMO."),
}
_BOUNDS = {"at_most": Argument("The highest that its mean over seeds may be."), "at_least": Argument("Or the lowest.")}


@documented(_MEASURE)
@dataclass(frozen=True, eq=False)
class Measure:
    """A measure takes one number from each run. Given as `objective`, its mean is minimised."""

    value: Callable[[Any], Any] | str
    _: KW_ONLY
    name: str = ""
    unit: str = ""
    estimate: Any = None
    emissions: bool = False

    def __post_init__(self) -> None:
        if not (callable(self.value) or isinstance(self.value, str)):
            raise InputError(f"{type(self).__name__} cannot measure {self.value!r}. Give a function of a run.")
        for field in ("name", "unit"):
            if not (isinstance(text := getattr(self, field), str) and text.isprintable()):
                raise InputError(f"The {field} cannot be {text!r}. Give one line of text.")

    def name_or(self, fallback: str) -> str:
        own = self.value if isinstance(self.value, str) else getattr(self.value, "__name__", "")
        return self.name or (own if own not in ("", "<lambda>", "objective") else fallback)


@documented(_MEASURE | _BOUNDS)
@dataclass(frozen=True, eq=False, kw_only=True)
class Limit(Measure):
    """A limit takes one number from each run, whose mean must stay on one side of a bound."""

    at_most: float | None = None
    at_least: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        given = [bound for bound in (self.at_most, self.at_least) if bound is not None]
        which = f"The limit '{self.name_or('')}'".removesuffix(" ''")
        if len(given) != 1:
            raise InputError(f"{which} needs either at_most or at_least. For a range, state two limits.")
        if is_boolean(given[0]) or not isinstance(given[0], Real) or not math.isfinite(given[0]):
            raise InputError(f"{which} cannot have the bound {given[0]!r}. Give a finite number.")

    @property
    def bound(self) -> float:
        return float(self.at_most if self.at_least is None else self.at_least)  # type: ignore[arg-type]

    @property
    def sign(self) -> int:
        """Return 1 if a higher value is worse, and -1 if a lower one is."""
        return 1 if self.at_least is None else -1

    @property
    def key(self) -> str:
        """Return the key under which a run reports this limit's value."""
        return f"limit {self.name}"


def named_limits(limits: Limit | Iterable[Limit]) -> tuple[Limit, ...]:
    """Check the limits, and give each a name of its own."""
    given = list(limits) if isinstance(limits, Iterable) and not isinstance(limits, str) else [limits]
    named: dict[str, Limit] = {}
    for number, limit in enumerate(given, start=1):
        if not isinstance(limit, Limit):
            raise InputError(f"limits cannot hold {limit!r}. Give a list of so_pyomo.Limit(function, at_most=...).")
        if (name := limit.name_or(str(number))) in named:
            raise InputError(f"Two limits are called '{name}'. Give each a name of its own, with name=.")
        named[name] = replace(limit, name=name)
    return tuple(named.values())


def number_from(result: Any) -> float | None:
    """Convert a result to a float, or to None if it is not one number. NaN stays NaN."""
    try:
        return None if isinstance(result, str | bytes) or getattr(result, "shape", ()) != () else float(result)
    except (TypeError, ValueError):
        return None
