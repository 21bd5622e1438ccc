"""What a finished search leaves for a modeller: its last subproblem, and the price of each rule."""

import pandas as pd

from so_pyomo.modelling.edits.conflicts import USE_A_LIMIT
from so_pyomo.modelling.edits.constraint_groups import first_few
from so_pyomo.modelling.edits.disjunctions import update_booleans
from so_pyomo.modelling.prices import constraints_table
from so_pyomo.modelling.problem import Component, Point
from so_pyomo.search.loop import Loop
from so_pyomo.search.selection import Selected
from so_pyomo.workflow.applied_rules import AppliedRules
from so_pyomo.workflow.edits import MOST_NAMED, edits_of
from so_pyomo.workflow.structures.signal_structures import problem_of

BROKEN = -1e-3  # a slack below this is more than a solver's tolerance


def prices(loop: Loop) -> pd.DataFrame:
    """Give each rule's slack in the search's plan, and its price, under the last fit."""
    plan = _plan(loop, is_rejected=False)
    state, rules = _settled(plan), _rules(plan)
    with rules.shown.with_room():
        return constraints_table(plan.structure.proposer.subproblem, state, list(rules.to_price()))


def broken_rules(loop: Loop, table: pd.DataFrame) -> list[str]:
    """Warn of the rules that the plan met when it was proposed, and that the runs have since shown it to break."""
    broken = table[(table.kind == "edit") & (table.slack < BROKEN)]
    if broken.empty or not (loop.answer and loop.answer.candidate.feasible):
        return []
    named = first_few(
        [f"{name} by {-slack:.3g}" for name, slack in zip(broken.name, broken.slack, strict=True)], MOST_NAMED
    )
    return [f"Once the model is fitted to all the runs, the plan misses {named}. {USE_A_LIMIT}"]


def last_model(loop: Loop, is_rejected: bool) -> Component:
    """Give the model with the delivered plan in its variables. It cannot serve the search after this."""
    plan = _plan(loop, is_rejected)
    _settled(plan)
    _rules(plan).disjunctions.undo()
    edits = edits_of(problem_of(plan.structure))
    update_booleans(edits.model)
    edits.remember_values()
    return edits.model


def _plan(loop: Loop, is_rejected: bool) -> Selected:
    existing = Selected(loop.existing.candidate, loop.existing.structure)
    return existing if is_rejected else loop.answer or existing


def _rules(plan: Selected) -> AppliedRules:
    applied = edits_of(problem_of(plan.structure)).applied
    assert applied is not None
    return applied


def _settled(plan: Selected) -> Point:
    """Load the plan's state under the last fit. The region is as wide as at first, so that only the rules bind."""
    subproblem, point = plan.structure.proposer.subproblem, plan.candidate.point
    now = subproblem.complete(point)
    state = now.state if now.feasible or not subproblem.equations.undefined else plan.candidate.state
    subproblem.place(point, plan.structure.metamodel.constants.initial_radius)
    subproblem.equations.load(state)
    return state
