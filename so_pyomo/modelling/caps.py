"""Caps on parts of the estimate. There may be hundreds and few bind, so a solve gets only those that it broke."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from so_pyomo.modelling.components import Set
from so_pyomo.modelling.objective import CompiledObjective
from so_pyomo.modelling.problem import Point, Problem
from so_pyomo.modelling.switching import switched

BLOCK = "max delay"  # with a space, so that no attribute of a user's edit can take it
# Judgements.
MOST_ROUNDS = 3
TOLERANCE = 0.01  # of a cap
PUSHES = (1.0, 0.3, 0.0)  # how much of its excess at the iterate a part must shed. The first that can be met is used

Solved = tuple[str, Point | None]  # the solver's status, and its state


class Aim(NamedTuple):
    value: float
    now: float | None  # what the runs showed at the iterate, if it has run


def add_caps(problem: Problem) -> None:
    parts = {part.name: part for part in problem.parts}
    if not (capped := {place: parts[cap.part] for place, cap in enumerate(problem.caps) if cap.part in parts}):
        return
    problem.model.add_component(BLOCK, block := pyo.Block(doc="`--max-delay`, as the search imposes it [-]"))
    block.movements = Set(initialize=list(capped), doc="A number for each busy movement of each demand [-]")
    block.aim = pyo.Param(block.movements, mutable=True, initialize=0.0, doc="Set before each step [s]")
    rows = {n: sum(t.weight * t.expression for t in part.terms) <= block.aim[n] for n, part in capped.items()}
    doc = "delay ≤ aim. Inactive, except where a step would break it [s]"
    block.cap = pyo.Constraint(block.movements, rule=rows, doc=doc)
    block.cap.deactivate()


class CapRows:
    def __init__(self, problem: Problem, objective: CompiledObjective) -> None:
        self._problem, self._objective, self._block = problem, objective, problem.model.component(BLOCK)
        self.aims: Mapping[int, Aim] = {}  # by the cap's place

    def impose(self, solved: Solved, center: Point, solve: Callable[[Point], Solved]) -> Solved:
        """Solve again until no cap is broken. A cap counts from the part's value at the center, where that is known."""
        if self._block is None or solved[1] is None or not (aims := {n: self.aims[n] for n in self._places}):
            return solved
        state, here, active = solved[1], self._values(center), dict[int, None]()
        bounds = {n: aim.value if aim.now is None else here[n] + aim.value - aim.now for n, aim in aims.items()}
        for _ in range(MOST_ROUNDS):
            values = self._values(state)
            broken = [n for n in aims if n not in active and values[n] > bounds[n] + TOLERANCE * aims[n].value]
            if not broken:
                break
            active |= dict.fromkeys(broken)
            if (again := self._pushed(active, bounds, here, partial(solve, state)))[1] is None:
                break
            solved, state = again, again[1]
        return solved

    def _pushed(
        self,
        active: Mapping[int, None],
        bounds: Mapping[int, float],
        here: Mapping[int, float],
        solve: Callable[[], Solved],
    ) -> Solved:
        tried = []
        for push in PUSHES:
            aims = {n: bounds[n] + (1 - push) * max(here[n] - bounds[n], 0.0) for n in active}
            if aims not in tried:
                tried.append(aims)
                self._block.aim.store_values(aims)
                with switched([self._block.cap[n] for n in active]):
                    if (solved := solve())[1] is not None:
                        return solved
        return "infeasible", None

    @property
    def _places(self) -> list[int]:
        return [place for place in self.aims if place in self._block.cap]

    def _values(self, state: Point) -> dict[int, float]:
        parts = self._problem.parts
        products = self._objective.terms(state) * [weight.value for weight in self._problem.fitted_weights]
        owners = np.repeat(np.arange(len(parts)), [len(part.terms) for part in parts])
        values = dict(zip((part.name for part in parts), np.bincount(owners, products).tolist(), strict=False))
        return {place: values[self._problem.caps[place].part] for place in self._places}
