"""Which structure runs next. Nothing depends on the budget, so a resumed search makes the same choices."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any, NamedTuple, Protocol

from so_pyomo.modelling.problem import Candidate
from so_pyomo.search.incidents import Incidents
from so_pyomo.search.selection import Selected
from so_pyomo.search.structure import Choices, Structure

TRIALS_UNTIL_RUN = 24  # after that, a new structure is tried only each time that the runs have doubled
MOST_TRIALS = 2  # of one structure that has not become the best


class Pace(NamedTuple):
    """Say when structures are reviewed. Like the figures above, these were tuned on the benchmark."""

    first_at: int = 4  # runs
    trial_runs: int = 4  # that a structure gets before the next review
    optimistic: Collection[int] = (2, 3)  # the reviews, from 1, that favour untried choices


# For a search whose existing structure is unlikely to be the best, and which has more choices to try.
BRISK = Pace(first_at=1, trial_runs=3, optimistic=(4, 5))
OPTIMISM = 0.2  # the model may overrate the cost of an untried choice by this share


class StructureKind(Protocol):
    """This is what the search must know of one kind of discrete choice."""

    def promising(self, best: Selected, tried: Sequence[Structure], optimism: float) -> Choices:
        """Give the choices of which the model expects most."""

    def without_blame(self, choices: Choices, is_blamed: Callable[[str, Any], bool]) -> Choices:
        """Give these choices, with a safer one at each place where the incidents count against the choice."""

    def build(self, choices: Choices, best: Selected, tried: Sequence[Structure]) -> tuple[Structure, Candidate] | None:
        """Give a new structure and its first point, or None if the user's model cannot have these choices."""

    def warm_start(self, structure: Structure, tried: Sequence[Structure]) -> None:
        """Give a structure's fit what the other structures' runs showed."""


class Reviews:
    """The existing plan's structure runs first. Then the most promising one gets a few runs at each review."""

    def __init__(self, kind: StructureKind, given: Choices | None = None, pace: Pace | None = None) -> None:
        """`given` are the choices of the user's own start, which follow the first run at once."""
        self._kind, self._given, self._pace = kind, given, pace or Pace()
        self._trials: Counter[Structure] = Counter()
        self._refused: list[Choices] = []
        self.due_at, self._reviews, self._has_settled = 1 if given else self._pace.first_at, 0, False

    def is_due(self, runs: int, best: Selected, tried: Sequence[Structure], incidents: Incidents) -> bool:
        return runs >= self.due_at or self._mended(best, tried, incidents) is not None

    def review(self, runs: int, best: Selected, tried: Sequence[Structure], incidents: Incidents) -> Choices:
        """Give the most promising choices, or the best plan's if those have had their chance."""
        if (mended := self._mended(best, tried, incidents)) is not None:
            self.due_at, self._has_settled = runs + self._pace.trial_runs, False
            return mended
        if self._given:
            given, self._given, self.due_at = self._given, None, runs + self._pace.trial_runs
            return given
        self._reviews += 1
        if runs >= TRIALS_UNTIL_RUN and not self._has_settled:
            self.due_at, self._has_settled = 2 * runs, True
            return best.structure.choices
        self.due_at, self._has_settled = runs + self._pace.trial_runs, False
        promising = self._kind.promising(best, tried, OPTIMISM * (self._reviews in self._pace.optimistic))
        promising = self._without_blame(promising, tried, incidents)
        spent = [*self._refused, *(each.choices for each, trials in self._trials.items() if trials >= MOST_TRIALS)]
        return best.structure.choices if promising in spent else promising

    def take_up(
        self, choices: Choices, best: Selected, current: Structure, tried: Sequence[Structure]
    ) -> tuple[Structure, Candidate | None]:
        """Give the structure for these choices, and its first point if it is new."""
        structure, start = next((each for each in tried if each.choices == choices), None), None
        if structure is None:
            if (built := self._kind.build(choices, best, tried)) is None:
                self._refused.append(choices)
            structure, start = built or (best.structure, None)
        elif structure is not current:
            self._kind.warm_start(structure, tried)
        self._trials[structure] += structure is not best.structure
        return structure, start

    def _mended(self, best: Selected, tried: Sequence[Structure], incidents: Incidents) -> Choices | None:
        """Give the best plan's choices less those that cause incidents, unless that has been tried."""
        mended = self._without_blame(best.structure.choices, tried, incidents)
        return None if mended in (*self._refused, *(each.choices for each in tried)) else mended

    def _without_blame(self, choices: Choices, tried: Sequence[Structure], incidents: Incidents) -> Choices:
        return self._kind.without_blame(choices, lambda place, choice: incidents.blame(place, choice, tried) > 0)
