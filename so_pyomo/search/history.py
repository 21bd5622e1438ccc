"""The one history of a search: every run that was asked for, and what came of it. The journal is its file."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from so_pyomo.modelling.problem import Candidate, Outcome, Point

if TYPE_CHECKING:
    from so_pyomo.search.structure import Structure

FULL = "large"  # the name of the simulator whose word is final
FAILED = Outcome(math.nan)
# existing: the point that the user brought; start: a structure's first point; pair: run by both simulators
StepKind = Literal["existing", "start", "pair", "trial", "sample", "recheck"]


@dataclass(frozen=True)
class Proposal:
    """A proposal is a point to simulate, and the reason for it."""

    kind: StepKind
    candidate: Candidate
    predicted: float | None = None
    predicted_gain: float | None = None
    length: float = 0.0
    solver_status: str = ""
    solve_failed: bool = False
    stationarity: float = math.inf  # ε: the model's best gain for each unit of radius


@dataclass(frozen=True, eq=False)
class Request:
    """A request is a plan, a demand, a seed and a simulator. The plan is the proposal's point in its structure."""

    proposal: Proposal
    structure: "Structure"
    seed: int
    demand: str = ""  # one of the history's
    simulator: str = FULL
    decides: bool = True  # whether it is the last run of its proposal
    number: int = 0
    radius: float = 0.0
    solver_s: float = 0.0

    @property
    def candidate(self) -> Candidate:
        return self.proposal.candidate


@dataclass(frozen=True)
class Run:
    request: Request
    outcome: Outcome
    stream: int  # shared by runs with common random numbers: the same seed and simulator
    record: Any = None  # all that the simulator reported, which the search does not read


class History:
    """Entries are only ever added. Fits and the selection read them through the methods below."""

    def __init__(self, demands: Sequence[str] = ("",)) -> None:
        self.demands = demands
        self.requests: list[Request] = []
        self.runs: list[Run] = []  # in the order in which they were told, failed ones too
        self._requests_of: dict[Candidate, list[Request]] = defaultdict(list)
        self._runs_of: dict[Candidate, list[Run]] = {}
        self._streams: dict[tuple[int, str], int] = {}
        self._incomplete: dict[tuple[Candidate, int], list[Outcome]] = defaultdict(list)  # by point and stream

    def add_request(self, request: Request) -> None:
        self.requests.append(request)
        self._requests_of[request.candidate].append(request)

    def add_run(self, request: Request, outcome: Outcome, record: Any = None) -> None:
        """A point's runs of all the demands on one seed count as one run, once they are there and none has failed."""
        stream = self._streams.setdefault((request.seed, request.simulator), len(self._streams))
        self.runs.append(run := Run(request, outcome, stream, record))
        self._incomplete[request.candidate, stream].append(outcome)
        if len(self._incomplete[request.candidate, stream]) == len(self.demands):
            outcomes = self._incomplete.pop((request.candidate, stream))
            if not any(each is FAILED for each in outcomes):
                self._runs_of.setdefault(request.candidate, []).append(replace(run, outcome=together(outcomes)))

    @property
    def rounds(self) -> int:
        """Count the requests, with those of one point and seed as one."""
        return len(self.requests) // len(self.demands)

    def requests_of(self, candidate: Candidate) -> Sequence[Request]:
        return self._requests_of[candidate]

    def runs_of(self, candidate: Candidate) -> Sequence[Run]:
        """Give the point's runs that have a value."""
        return self._runs_of.get(candidate, ())

    def runs_in(self, structure: "Structure") -> list[Run]:
        runs = (run for each in self._runs_of for run in self.trusted_runs(each))
        return [run for run in runs if run.request.structure is structure]

    def trusted_runs(self, candidate: Candidate) -> Sequence[Run]:
        """Give the runs by which the point is judged."""
        return self.runs_of(candidate)

    def consistent_runs(self, candidate: Candidate) -> Sequence[Run]:
        """Give the point's runs that no trusted run contradicts."""
        return self.runs_of(candidate)

    def weights(self, runs: Sequence[Run], by_parts: bool) -> Point:
        """Say how much each run counts in a fit."""
        return np.ones(len(runs))

    def groups(self, runs: Sequence[Run]) -> np.ndarray:
        """Give a column for each set of runs that needs an intercept of its own in a part's fit."""
        return np.zeros((len(runs), 0), dtype=bool)

    def is_proven(self, candidate: Candidate) -> bool:
        """Say whether the point has run, and meets the constraints."""
        return candidate.feasible and candidate in self._runs_of

    def mean(self, candidate: Candidate) -> float:
        return fmean(run.outcome.value for run in self.trusted_runs(candidate))

    def comparable_means(self, first: Candidate, second: Candidate) -> tuple[float, float]:
        """Give two means that differ by the point alone, as far as the runs allow: same seeds, or same simulator."""
        both = self.runs_of(first), self.runs_of(second)
        for key in (lambda run: run.stream, lambda run: run.request.simulator):
            if shared := set(map(key, both[0])) & set(map(key, both[1])):
                one, other = (fmean(run.outcome.value for run in runs if key(run) in shared) for runs in both)
                return one, other
        return self.mean(first), self.mean(second)

    def levels(self, ridge: float) -> dict[Candidate, float]:
        """Give each point's mean less the effects of seeds and simulators, which points that ran on several reveal.

        A run with more incidents than others of its point says little of its seed, so it counts only in the mean.
        """
        pairs = [(place, run) for place, candidate in enumerate(self._runs_of) for run in self.runs_of(candidate)]
        streams, simulators = [run.stream for _, run in pairs], [run.request.simulator for _, run in pairs]
        of_point = np.eye(len(self._runs_of))[[place for place, _ in pairs]]
        effects = np.column_stack([np.equal.outer(streams, np.unique(streams)), np.not_equal(simulators, FULL)]) * 1.0
        values, means = np.array([run.outcome.value for _, run in pairs]), (of_point / of_point.sum(axis=0)).T
        counts = np.array([sum(run.outcome.incidents.values()) for _, run in pairs])
        calm = of_point * (counts[:, None] == np.where(of_point, counts[:, None], np.inf).min(axis=0))
        within = calm.sum(axis=1, keepdims=True) * effects - calm @ (calm / calm.sum(axis=0)).T @ effects
        sizes = np.linalg.solve(within.T @ within + ridge * np.eye(effects.shape[1]), within.T @ values)
        return dict(zip(self._runs_of, (means @ (values - effects @ sizes)).tolist(), strict=True))


def together(outcomes: Sequence[Outcome]) -> Outcome:
    """Give the mean value, and all the parts and incidents. Each demand has its own names for its parts."""
    return Outcome(
        fmean(each.value for each in outcomes),
        {name: value for each in outcomes for name, value in each.parts.items()},
        _summed(each.incidents for each in outcomes),
        all(each.is_safe for each in outcomes),
        _summed(each.incidents_at for each in outcomes),
    )


def _summed(counts: Iterable[Mapping[str, float]]) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for name, count in (item for each in counts for item in each.items()):
        totals[name] += count
    return dict(totals)
