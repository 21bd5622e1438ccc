"""A controller with its parameters (§IV), and its JSON file."""

import json
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError, located
from so_pyomo.files.output import write_json
from so_pyomo.files.text import read_nested
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import RULE
from so_pyomo.fleet.restrictions import Restrictions
from so_pyomo.fleet.system import Fleet
from so_pyomo.fleet.week import first_of_each_day

PARAMETERS = {
    "none": (),
    "static": ("empty_per_hour",),
    "time": ("levels", "reserve", "every_minutes"),
    "event": ("levels", "reserve", "threshold"),
}
CONTROLLER_NAMES = {"none": "no control", "static": "static control", "time": "time-driven", "event": "event-driven"}
_DIMENSIONS = {"levels": 1, "reserve": 0, "threshold": 0, "every_minutes": 0, "empty_per_hour": 2}
_SHORTEST_PERIOD_MINUTES = 0.1  # a judgement: the simulator stops at every timeout


@documented(RULE)
@dataclass(frozen=True, eq=False)
class Rule:
    """A rule says when and where to send empty vehicles.

    Give each parameter once, or as a list with one for each interval. It is kept as an array by interval.
    A list for one day's intervals serves for every day of a week.
    A level, the paper's θ, is how many vehicles a region should have, idle or inbound. `threshold` and
    `every_minutes` are its Ω, and `empty_per_hour` its r. The reserve is 0 unless it is given, as in the paper.
    """

    controller: str
    regions: Sequence[str]
    _: KW_ONLY
    levels: Any = None
    reserve: Any = None
    threshold: Any = None
    every_minutes: Any = None
    empty_per_hour: Any = None
    restrictions: Any = None

    def __post_init__(self) -> None:
        checks.choice("controller", self.controller, PARAMETERS)
        object.__setattr__(self, "regions", checks.region_names(self.regions))
        for name in _DIMENSIONS:
            value = getattr(self, name)
            if name in PARAMETERS[self.controller]:
                value = 0 if name == "reserve" and value is None else value
                by_interval: Any = value if _depth(value) > _DIMENSIONS[name] else [value]
                object.__setattr__(self, name, np.array([self._checked(name, one) for one in by_interval]))
            elif value is not None:
                raise InputError(f"the controller '{self.controller}' takes no {name}. Leave it out.")
        if self.restrictions is not None and self.levels is None:
            raise InputError(f"the controller '{self.controller}' takes no restrictions. Leave them out.")
        if not isinstance(self.restrictions, Restrictions | None):
            with located("restrictions"):
                object.__setattr__(self, "restrictions", Restrictions.from_dict(self.restrictions, self.regions))

    def _checked(self, name: str, value: Any) -> Any:
        if name == "levels":
            return checks.counts(name, value, self.regions, "the level")
        if name in ("threshold", "reserve"):
            return checks.whole(name, value, most=checks.MOST_VEHICLES)
        if name == "empty_per_hour":
            return checks.matrix(name, value, self.regions)
        if checks.number(name, value, positive=True) < _SHORTEST_PERIOD_MINUTES:
            raise InputError(f"{name} is {value}. Give {_SHORTEST_PERIOD_MINUTES} or more.")
        return float(value)

    def fitted_to(self, fleet: Fleet) -> "Rule":
        """Return this rule with parameters for each interval of `fleet`. Raise an error if it cannot apply."""
        if self.regions != fleet.regions:
            raise InputError(
                f"the rule is for the regions {', '.join(self.regions)}, but the fleet has "
                f"{', '.join(fleet.regions)}. Tune a rule for this fleet."
            )
        count = len(fleet.intervals)
        parameters = {name: getattr(self, name) for name in PARAMETERS[self.controller]}
        for name, value in (parameters | {"restrictions": self.restrictions or [None]}).items():
            if len(value) not in (1, count) and not _is_one_day(len(value), fleet):
                raise InputError(
                    f"the rule has {name} for {len(value)} intervals, but the fleet has {count}. "
                    "Give one for all intervals, or one for each."
                )
        parameters = {name: np.concatenate([value] * (count // len(value))) for name, value in parameters.items()}
        if self.levels is not None and (total := self.levels.sum(axis=1).max()) > fleet.vehicles:
            raise InputError(
                f"the levels add up to {total}, but there are {fleet.vehicles} vehicles. "
                "Lower them, or tune a rule for this fleet."
            )
        return Rule(self.controller, self.regions, **parameters, restrictions=self.restrictions)

    def to_dict(self) -> dict[str, Any]:
        parameters = {name: getattr(self, name).tolist() for name in PARAMETERS[self.controller]}
        parameters |= {"restrictions": self.restrictions.to_dict(self.regions)} if self.restrictions else {}
        return {"controller": self.controller, "regions": list(self.regions), **parameters}

    def save(self, path: str | Path) -> None:
        """Write a JSON file at `path`."""
        write_json(Path(path), self.to_dict())

    @classmethod
    def load(cls, path: str | Path) -> "Rule":
        """Read the file at `path`, or the rule in a folder of results. People edit these, so any encoding will do."""
        path = Path(path) / "rule.json" if Path(path).is_dir() else Path(path)
        text = read_nested(path)
        with located(path):
            try:
                content = json.loads(text)
            except ValueError as error:
                raise InputError(f"is not valid JSON ({error}). Give the rule.json of `fleet tune`.") from None
            if not isinstance(content, dict) or "kind" in content or content.pop("format", None) != 1:
                raise InputError("is not a rule of format 1. Give the rule.json of `fleet tune`.")
            checks.known_keys(content, ("controller", "regions", "restrictions", *_DIMENSIONS))
            return cls(content.pop("controller", None), content.pop("regions", None), **content)


def _is_one_day(intervals: int, fleet: Fleet) -> bool:
    """Say whether the fleet's cycle is a week whose every day has this many intervals."""
    return first_of_each_day(fleet.interval_hours) == list(range(0, 8 * intervals, intervals))


def _depth(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return value.ndim
    return 1 + _depth(value[0]) if isinstance(value, list | tuple) and value else 0
