"""The point that the user brought. The runs outrank the fit: no point that lost to this one is the answer."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from so_pyomo.modelling.problem import Point
from so_pyomo.search.history import Candidate, comparable_means
from so_pyomo.search.metamodels.metamodel import Metamodel

SEED_EFFECT_RIDGE = 1e-3  # only decides what the runs leave open: there, seeds are taken to be alike


@dataclass(frozen=True)
class Baseline:
    candidate: Candidate
    may_be_answer: bool  # False if it breaks what the user asked for

    def answer(self, iterate: Candidate, candidates: Sequence[Candidate], metamodel: Metamodel) -> Candidate | None:
        """None until a point that may be the answer has run."""
        if not (self.may_be_answer and self.candidate.runs):
            return iterate if iterate.is_proven else None
        rivals = [each for each in candidates if each.is_proven and each is not self.candidate]
        if not rivals or (iterate is self.candidate and iterate.feasible):
            return self.candidate
        existing, own = self._paired_means(rivals).T
        states = np.array([*(rival.state for rival in rivals), *[self.candidate.state] * len(rivals)])
        wins = np.less(*np.split(metamodel.objective.merit(states, np.append(own, existing)), 2))
        winners = [rival for rival, won in zip(rivals, wins, strict=True) if won]
        if iterate in winners:
            return iterate
        return metamodel.best([*winners, *([self.candidate] if self.candidate.feasible else [])], self.candidate)

    def _paired_means(self, rivals: Sequence[Candidate]) -> Point:
        """For each rival, the existing point's mean and its own: on the seeds that they share, if there are any."""
        seeds, (level, *levels) = {run.stream for run in self.candidate.runs}, levels_of([self.candidate, *rivals])
        return np.array(
            [
                comparable_means(self.candidate, rival) if any(r.stream in seeds for r in rival.runs) else (level, own)
                for rival, own in zip(rivals, levels, strict=True)
            ]
        )


def levels_of(candidates: Sequence[Candidate], ridge: float = SEED_EFFECT_RIDGE) -> Point:
    """Each point's mean less the effects of seeds and of the simulator, which points that ran on several reveal."""
    runs = [(number, run) for number, candidate in enumerate(candidates) for run in candidate.runs]
    seeds = np.array([run.stream for _, run in runs])
    of_point = np.eye(len(candidates))[[number for number, _ in runs]]
    effects = np.column_stack([np.equal.outer(seeds, np.unique(seeds)), [run.cheap for _, run in runs]]).astype(float)
    values, means = np.array([run.observation.value for _, run in runs]), (of_point / of_point.sum(axis=0)).T
    within = effects - of_point @ (means @ effects)
    sizes = np.linalg.solve(within.T @ within + ridge * np.eye(effects.shape[1]), within.T @ values)
    return means @ (values - effects @ sizes)
