"""A signal's times, as numbers or as Pyomo expressions, and the steps of its lights that they fill."""

from collections.abc import Mapping
from typing import NamedTuple

from so_pyomo.modelling.problem import Value


class Step(NamedTuple):
    """Hold one state of the lights, in a ring of them that fills the cycle."""

    state: str
    seconds: float  # where the search starts
    phase: int | None  # the one whose time this is


class Times(NamedTuple):
    """Hold a signal's plan, as numbers or as Pyomo variables."""

    greens_s: Mapping[int, Value]  # by phase, those that vary
    cycle_s: Value
    settings: Mapping[str, Value]  # by key

    def of(self, step: Step) -> Value:
        return self.greens_s.get(step.phase, step.seconds)  # type: ignore[arg-type]


class Extension(NamedTuple):
    """Describe a green that detectors extend."""

    min_s: Value
    max_s: Value
    gap_s: Value  # that ends it
    applies: Value = 1.0  # 0 while the phase is held for coordination instead
    needs_a_call: bool = False  # a cycle in which nobody waits for it leaves it out
    walk_s: Value = 0.0  # its minimum when a pedestrian has called
    calls_per_s: float = 0.0  # by pedestrians


class ExpectedGreen(NamedTuple):
    """Hold what detectors make of a green."""

    green_s: Value  # on average, when it is served
    served: Value = 1.0  # the share of the cycles


def softly_larger(first_s: Value, second_s: Value) -> Value:
    """Return the larger of two times: smoothly for a solver, and exactly for numbers."""
    if isinstance(first_s, int | float) and isinstance(second_s, int | float):
        return max(first_s, second_s)
    return (first_s + second_s + ((first_s - second_s) ** 2 + 1) ** 0.5) / 2


def softly_smaller(first_s: Value, second_s: Value) -> Value:
    return -softly_larger(-first_s, -second_s)
