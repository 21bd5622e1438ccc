"""The points that were simulated, and what came of them."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

from so_pyomo.modelling.problem import Outcome, Point

FULL = "large"  # the name of the simulator whose word is final
# existing: the point that the user brought; start: a drawn starting point; pair: run by both simulators
StepKind = Literal["existing", "start", "pair", "trial", "sample", "recheck"]


@dataclass(frozen=True)
class Run:
    seed: int
    cheap: bool
    observation: Outcome  # at the expensive simulator's level, once that is known
    raw: Outcome | None = None  # before it was moved there

    @property
    def as_simulated(self) -> Outcome:
        return self.raw or self.observation

    @property
    def stream(self) -> int:
        """Shared by runs with common random numbers. A seed does not do the same in both simulators."""
        return ~self.seed if self.cheap else self.seed


@dataclass(eq=False)
class Candidate:
    """A runnable point, with the values that all the model's variables take there."""

    point: Point
    state: Point
    feasible: bool
    runs: list[Run] = field(default_factory=list)
    asked: list[tuple[int, bool]] = field(default_factory=list)  # (seed, cheap), running and failed ones too
    misleads: bool = False  # whether its expensive runs contradict its cheap ones

    @property
    def trusted_runs(self) -> list[Run]:
        """Those of the expensive simulator, if that has run here."""
        return [run for run in self.runs if not run.cheap] or self.runs

    @property
    def consistent_runs(self) -> list[Run]:
        return self.trusted_runs if self.misleads else self.runs

    @property
    def is_proven(self) -> bool:
        """Whether it has run, and meets the constraints."""
        return self.feasible and bool(self.runs)

    def mean(self) -> float:
        return fmean(run.observation.value for run in self.trusted_runs)


@dataclass(frozen=True)
class Proposal:
    """A point to simulate, and why."""

    kind: StepKind
    candidate: Candidate
    predicted: float | None = None
    predicted_gain: float | None = None
    length: float = 0.0
    solver_status: str = ""
    stationarity: float = math.inf  # ε: the model's best gain for each unit of radius


@dataclass(eq=False)
class Request:
    """One simulation run. The search fills in the last fields when it is told the result."""

    proposal: Proposal
    seed: int
    cheap: bool
    decides: bool  # the last run of its proposal
    number: int = 0
    radius: float = 0.0
    solver_s: float = 0.0
    value: float | None = None
    ratio: float | None = None
    accepted: bool = False
    best: float | None = None

    def record(self, observation: Outcome | None) -> None:
        if observation is not None:
            self.value = observation.value
            self.proposal.candidate.runs.append(Run(self.seed, self.cheap, observation))


def comparable_means(first: Candidate, second: Candidate) -> tuple[float, float]:
    """Two means that differ by the point alone, as far as the runs allow: same simulator, then same seeds."""
    for key in (lambda run: run.stream, lambda run: run.cheap):
        if shared := {key(run) for run in first.runs} & {key(run) for run in second.runs}:
            one, other = (fmean(r.observation.value for r in c.runs if key(r) in shared) for c in (first, second))
            return one, other
    return first.mean(), second.mean()
