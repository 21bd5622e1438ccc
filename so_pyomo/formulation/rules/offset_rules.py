"""What a user's constraints on offsets mean: a difference wraps round, and a single offset is the plan's figure."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap, ComponentSet

from so_pyomo.formulation.problem import SignalProblem
from so_pyomo.formulation.rules.offset_differences import Difference, read_difference, says_nothing, with_both_limits
from so_pyomo.modelling.components import add_constraints
from so_pyomo.modelling.edits.constraint_groups import lifted, of_constraints
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Point, Value, Wrapping
from so_pyomo.solvers import Evaluator

RANGE_DOC = "0 ≤ offset_share ≤ 0.995. Added after your edit, for each offset that you constrain by itself [-]"
LAG_DOC = "The other end of a difference of offsets that you limit on one side. Added after your edit [s or -]"
MOST_ROOTS = 2  # a judgement: each costs a solve whenever a point cannot be projected


class OffsetRules(Wrapping):
    """Rewrite the user's constraints on offsets in the model, until `undo`."""

    def __init__(self, problem: SignalProblem, constraints: Sequence[Component], warn: Callable[[str], None]) -> None:
        self._problem, self._layout, self._warn = problem, problem.layout, warn
        self._model = model = problem.model
        self._decisions = ComponentSet(coordinate.variable for coordinate in problem.coordinates)
        read = [found for constraint in constraints if (found := self._read(constraint))]
        read = [with_both_limits(each, read) for each in read]
        self.differences = [each for each in read if not says_nothing(each)]
        self._idle = [each.constraint for each in read if says_nothing(each)]
        self._as_written = ComponentMap((each.constraint, each.constraint.expr) for each in read)
        self._check_objective()
        plain = ComponentSet(v for each in constraints if each not in self._as_written for v in leaves(each.body))
        ranges = {
            name: (0, model.offset_share[name], 0.995)
            for name, offset in model.offset.items()
            if not offset.fixed and (offset in plain or offset.bounds != (None, None))
        }
        ends = {each.constraint.name: each.lag - each.excess <= each.high for each in self.differences if each.is_open}
        self.ranges = add_constraints(model, "offset_range", ranges, RANGE_DOC)
        self.ends = add_constraints(model, "lag_range", ends, LAG_DOC)
        for each in self.differences:
            each.constraint.set_value(each.wrapped())
        self._wrapped = ComponentMap((each, each.expr) for each in self._as_written)
        for constraint in self._idle:
            warn(f"{constraint.name} always holds, as offsets wrap round. Give the difference two limits.")
            constraint.deactivate()

    def undo(self) -> None:
        for constraint, relation in self._as_written.items():
            if constraint.expr is self._wrapped[constraint]:  # or the user has written it anew
                constraint.set_value(relation)
        for constraint in self._idle:
            constraint.activate()
        self._model.del_component(self.ranges)
        self._model.del_component(self.ends)

    def rounding_target(self, point: Point, rounded: Point) -> Point:
        problem, target, gaps = self._problem, point.copy(), self._problem.difference(point, rounded)
        for name, place in problem.moving_offsets().items() if self.differences else ():
            target[problem.offsets[name]] = rounded[problem.offsets[name]] + gaps[place] * rounded[problem.cycles[name]]
        return target

    def second_starts(self, point: Point, project: Callable[[Point], Point | None]) -> Iterator[Point]:
        """The solver keeps the number of turns that each difference starts with, and only some numbers agree."""
        if not self.differences:
            return
        yield self._aligned(point, kept=())
        ties = [each for each in (*self._as_written, *self.ends.values()) if each.active]
        if ties and len(self.ranges):
            with lifted([of_constraints("differences", ties)]):
                within_ranges = project(point)
            if within_ranges is not None:
                yield self._aligned(within_ranges, kept=self.ranges)
                yield from (self._aligned(within_ranges, kept=[name]) for name in list(self.ranges)[:MOST_ROOTS])

    def _aligned(self, point: Point, kept: Iterable[str]) -> Point:
        """Move a point's offsets, from those that are fixed or kept, along a spanning tree of the differences."""
        model, variables = self._model, list(self._decisions)
        for variable, value in zip(variables, point.tolist(), strict=True):
            if not variable.fixed:
                variable.set_value(value, skip_validation=True)
        settled = {name for name, offset in model.offset.items() if offset.fixed} | set(kept)
        waiting = [each for each in self.differences if each.constraint.active]
        while waiting:
            difference = min(waiting, key=lambda d: (len(d.weights.keys() - settled), not d.constraint.equality))
            waiting = [each for each in waiting if each is not difference]
            if name := next((name for name in difference.weights if name not in settled), None):
                turns = np.nan_to_num(Evaluator([difference.turns_off], [])()[0]) / difference.weights[name]
                turns /= max(self._layout.cycle_ratio(other, name) for other in difference.weights)
                model.offset_share[name] = float((model.offset_share[name].value - turns) % 1)
                model.offset[name].set_value(pyo.value(model.offset_share[name] * model.cycle[name]), True)
            settled |= difference.weights.keys()
        return np.array([variable.value for variable in variables], dtype=float)

    def _read(self, constraint: Component) -> Difference | None:
        offsets = self._offsets_in(constraint.body)
        if len({each.index() for each in offsets}) < 2:
            return None
        offsets.sort(key=lambda each: -self._layout.repeats(each.index()))  # a lag repeats with the shortest cycle
        difference, names = read_difference(constraint, offsets), [each.index() for each in offsets]
        has_two_cycles = any(self._layout.cycle_ratio(*pair) != 1 for pair in pairwise(names))
        if not self._share_a_cycle(names):
            cure = "Its signals do not share a cycle: name them in one --group"
        elif has_two_cycles and offsets[0].parent_component() is self._model.offset_share:
            cure = "One of its signals runs a half cycle, so write it in seconds, with offset"
        elif difference is None:
            cure = "For that, write it as a linear difference, such as offset[b] - offset[a] == 15"
        elif loose := [each.name for each in leaves(constraint.body, as_written=True) if self._is_loose(each)]:
            cure = f"For that, give {loose[0]} two bounds"
        else:
            return difference
        if not self._is_periodic(constraint.body, offsets):
            self._warn(f"{constraint.name} holds for the offsets as the plan has them, not modulo the cycle. {cure}.")
        return None

    def _check_objective(self) -> None:
        for objective in self._model.component_data_objects(pyo.Objective, active=True):
            offsets = self._offsets_in(objective.expr)
            if len(offsets) > 1 and not self._is_periodic(objective.expr, offsets):
                self._warn(
                    "The objective takes offsets as plain numbers, not modulo the cycle. "
                    "Put their difference in a constraint, or in cos(2π · difference / cycle)."
                )

    def _offsets_in(self, expression: Value) -> list[Component]:
        families = ComponentSet([self._model.offset, self._model.offset_share])
        return [each for each in leaves(expression, as_written=True) if each.parent_component() in families]

    def _share_a_cycle(self, names: Sequence[str]) -> bool:
        cycles = [self._model.cycle[name] for name in names]
        if all(cycle.fixed for cycle in cycles):
            ratios = [self._layout.cycle_ratio(name, names[0]) for name in names]
            return len({round(cycle.value * ratio, 3) for cycle, ratio in zip(cycles, ratios, strict=True)}) == 1
        return all(self._layout.in_step(*pair) for pair in pairwise(names))

    def _is_loose(self, leaf: Component) -> bool:
        """Say whether a leaf is a variable of the user's that could take up any number of turns."""
        return leaf.is_variable_type() and leaf not in self._decisions and not leaf.fixed and None in leaf.bounds

    def _is_periodic(self, expression: Value, offsets: Sequence[Component]) -> bool:
        model = self._model
        turns = np.array([model.cycle[v.index()].value if v.parent_component() is model.offset else 1 for v in offsets])
        start = turns * np.random.default_rng(0).random(len(offsets))
        values = Evaluator([expression], offsets)(np.vstack([start, start + np.diag(turns)]))
        return np.allclose(values, values[0], equal_nan=True)
