"""What a controller with detectors has beside its greens, cycle and offset."""

from typing import NamedTuple


class Family(NamedTuple):
    doc: str  # of its Pyomo variable
    scale: float  # a change of this size counts as 1 in the trust region
    step: float  # plans hold multiples of this
    typical: float | None = None  # where theory says little, the model starts out liking this value
    pull_s: float = 0.0  # how much: the delay that it adds for a setting e times as large
    is_choice: bool = False  # 0 or 1, and not for the solver to move


KEYED_IN = "keyed_in"  # the block that holds the settings that move only for a rule
LONGEST_CAP_S = 3600.0  # for a green that has none


# The scales were tuned on the benchmark. The typical values are those of trials in plain SUMO.
FAMILIES = {
    "min_green": Family("The green that a phase gets before its detectors count [s]", 100.0, 1.0),
    "max_green": Family("A cap on a green that detectors could extend past `green` [s]", 100.0, 1.0),
    "passage_time": Family("The gap at a NEMA phase's detectors that ends its green [s]", 10.0, 0.1, 2.0, 2.0),
    "max_gap": Family("The gap at an actuated signal's detectors that ends a green [s]", 10.0, 0.1, 2.3, 4.0),
    "jam_threshold": Family(
        "A detector that is occupied for longer extends nothing; 60 is off [s]", 100.0, 1.0, 6.0, 0.3
    ),
    "detector_range": Family("How far back a delay-based signal sees [m]", 500.0, 5.0, 60.0, 1.0),
    "stretch": Family(
        "Where `--control` adds detectors: each maximum green over `green`, when free [-]", 4.0, 0.1, 1.6, 2.0
    ),
    "coordinated": Family("There, 1 to keep the cycle and the offset, and 0 to run free [-]", 4.0, 1.0, is_choice=True),
}


class Setting(NamedTuple):
    """A setting of the detectors has a range, whose `low` equals its `high` if it can never change."""

    name: str
    phase: int | None
    value: float  # where the search starts
    low: float
    high: float
    only_for_rules: bool = False  # it keeps its value, unless a user's rule cannot hold without it

    @classmethod
    def held(cls, name: str, phase: int | None, value: float) -> "Setting":
        return cls(name, phase, value, value, value)

    @classmethod
    def for_rules(cls, name: str, phase: int | None, value: float, high: float) -> "Setting":
        return cls(name, phase, value, value, max(value, high), only_for_rules=True)

    @classmethod
    def cap(cls, phase: int, value: float = LONGEST_CAP_S) -> "Setting":
        return cls("max_green", phase, value, 1.0, max(value, LONGEST_CAP_S), only_for_rules=True)

    @property
    def key(self) -> str:
        return key_of(self.name, self.phase)

    @property
    def is_variable(self) -> bool:
        return self.low < self.high

    @property
    def varies(self) -> bool:
        return self.is_variable and not self.only_for_rules

    def index(self, signal: str) -> str | tuple[str, int]:  # type: ignore[override]
        """Return the setting's index in its Pyomo variable."""
        return signal if self.phase is None else (signal, self.phase)

    def rounded(self, value: float) -> float:
        step = FAMILIES[self.name].step
        if abs(value - self.value) < 1e-6:
            return self.value
        return min(max(round(round(value / step) * step, 3), self.low), self.high)


def key_of(name: str, phase: int | None) -> str:
    return name if phase is None else f"{name}:{phase}"
