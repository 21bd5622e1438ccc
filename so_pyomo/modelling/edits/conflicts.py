"""Saying why no point meets the constraints, and blaming only what is to blame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import islice

import pyomo.environ as pyo
from pyomo.common.collections import ComponentSet

from so_pyomo.modelling.edits.constraint_groups import ConstraintGroup, Snapshot, first_few, lifted, of_variables
from so_pyomo.modelling.edits.undefined import CURE
from so_pyomo.modelling.leaves import leaves
from so_pyomo.modelling.problem import Component, Point
from so_pyomo.modelling.subproblem import Subproblem

MOST_NAMED = 8
MOST_MEASURED = 2  # each takes two solves
USE_A_LIMIT = (
    "The model only estimates delays and queues. To cap what is simulated, or come as near as any plan can, "
    "state a so_pyomo.Limit."
)


@dataclass
class Conflicts:
    subproblem: Subproblem
    before_edit: Snapshot
    demands: Sequence[ConstraintGroup]  # the user's
    rules: Sequence[ConstraintGroup] = ()  # the model's own

    def explanation(self) -> str:
        """Explain why no point was found that can be run."""
        if (state := self._projected()) is not None:
            if fault := self.subproblem.fault_at(state):
                return f"{fault}. {CURE}"
            conflict = irreducible(self.demands, self._can_round) or self.demands
            cure = self.subproblem.problem.rounding_cure
            return f"No plan in whole seconds was found that meets {_listed(conflict)}. {cure}"
        if not (conflict := irreducible(self.demands, self._can_hold)):
            return self._fault() or (
                f"The solver '{self.subproblem.last_solver}' found no feasible point. "
                "Check that the objective is bounded and defined everywhere, or try another solver."
            )
        with lifted([demand for demand in self.demands if demand not in conflict]):
            return self._fault() or self._described(conflict)

    def _described(self, conflict: Sequence[ConstraintGroup]) -> str:
        rules = [rule.name for rule in irreducible(self.rules, self._can_hold)]
        given = f", given {', '.join(rules[:-1])}{' and ' * (len(rules) > 1)}{rules[-1]}" if rules else ""
        constraints = [demand for demand in conflict if demand.constraint is not None]
        constraints.sort(key=lambda demand: not _limits_an_expression(demand.constraint))
        nearest = "".join(map(self._nearest, constraints[:MOST_MEASURED])) or self._doubt()
        named = f"{_listed(conflict)}{self._held_in(constraints)}"
        limit = f" {USE_A_LIMIT}" * any(map(self._limits_traffic, constraints))
        if len(conflict) == 1:
            return f"This cannot hold{given}: {named}.{nearest} Loosen or remove it.{limit}"
        return f"These cannot all hold{given}: {named}.{nearest} Loosen or remove one of them.{limit}"

    def _limits_traffic(self, demand: ConstraintGroup) -> bool:
        """Say whether a constraint is on a figure that the model only estimates, such as a delay or a queue."""
        problem = self.subproblem.problem
        estimated = ComponentSet([*problem.fitted_weights, *(variable for variable, _ in problem.first_values)])
        return any(leaf in estimated for leaf in leaves(demand.constraint.body))

    def _held_in(self, demands: Sequence[ConstraintGroup]) -> str:
        """A variable that was fixed all along is a cause, if the user wrote it and freeing it would help."""
        written = (leaf for demand in demands for leaf in leaves(demand.constraint.body, as_written=True))
        held = (each for each in written if each.is_variable_type() and each.fixed)
        for variable in islice(filter(self.before_edit.is_unchanged, held), MOST_NAMED):
            with lifted([of_variables(variable.name, [variable])]):
                helps = self._can_hold()
            if helps:
                return f" ({variable.name} does not vary: it is {variable.value:g})"
        return ""

    def _nearest(self, demand: ConstraintGroup) -> str:
        """Say how near one constraint comes to holding, while the rest of the conflict holds."""
        constraint, subproblem = demand.constraint, self._as_it_stands()
        with lifted([demand]):
            if self._projected() is None or (value := pyo.value(constraint.body, exception=False)) is None:
                return ""
            too_high = constraint.ub is not None and value > constraint.ub
            best = subproblem.extreme(constraint.body, pyo.minimize if too_high else pyo.maximize)
        limit = constraint.ub if too_high else constraint.lb
        if best is None or limit is None or (best <= limit if too_high else best >= limit):
            return ""
        if limit == 0:  # as it is when both sides vary, and the body is their difference
            return f" At best, the model misses {demand.name} by {abs(best):.4g}."
        return f" At best, the model brings {demand.name} to {best:.4g}, against a limit of {limit:g}."

    def _doubt(self) -> str:
        """A solver that cannot take an expression fails as it does on a contradiction, but says so differently."""
        if self._bounds_cross() or self._can_hold() or (status := self.subproblem.last_status) == "infeasible":
            return ""
        return f" The solver '{self.subproblem.last_solver}' stopped with '{status}', so it may be at fault instead."

    def _fault(self) -> str | None:
        """A solver cannot leave a start at which a constraint is undefined, which looks like a contradiction."""
        subproblem = self._as_it_stands()
        equations, existing = subproblem.equations, subproblem.problem.existing
        within_bounds = existing.clip(equations.lower[: len(existing)], equations.upper[: len(existing)])
        fault = subproblem.fault_at(equations.sweep(within_bounds)[0], in_objective=False)
        return fault and f"{fault}. {CURE}"

    def _bounds_cross(self) -> bool:
        variables = self.subproblem.equations.variables
        return not all(each.fixed or None in each.bounds or each.lb <= each.ub for each in variables)

    def _projected(self) -> Point | None:
        return None if self._bounds_cross() else self.subproblem.project(self.subproblem.problem.existing)

    def _can_hold(self) -> bool:
        return self._projected() is not None

    def _can_round(self) -> bool:
        return self._as_it_stands().feasible_near(self.subproblem.problem.existing) is not None

    def _as_it_stands(self) -> Subproblem:
        """A subproblem reads its constraints and bounds once, and some may have been lifted since."""
        self.subproblem.equations.load(self.subproblem.equations.initial)
        return Subproblem(self.subproblem.problem, self.subproblem.solver, self.subproblem.wrapping)


def irreducible(demands: Sequence[ConstraintGroup], can_hold: Callable[[], bool]) -> list[ConstraintGroup]:
    """Find the groups without any one of which the rest can hold, by a deletion filter that lifts by halves."""
    needed, pending = list[ConstraintGroup](), [demands]
    try:
        while pending:
            batch = pending.pop()
            for demand in batch:
                demand.lift()
            if batch and can_hold():
                for demand in batch:
                    demand.impose()
                if len(batch) == 1:
                    needed += batch
                else:
                    pending += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
    finally:
        for demand in demands:
            demand.impose()
    return needed


def _limits_an_expression(constraint: Component) -> bool:
    """Say whether a constraint limits one of our named expressions, whose reach the user cannot work out by hand."""
    return any(leaf.is_expression_type() for leaf in leaves(constraint.body, as_written=True))


def _listed(demands: Sequence[ConstraintGroup]) -> str:
    return first_few([demand.name for demand in demands], MOST_NAMED)
