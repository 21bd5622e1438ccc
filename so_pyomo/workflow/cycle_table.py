"""What the fitted model expects at each cycle length, for the largest group of signals that keep a cycle."""

import math

import numpy as np
import pandas as pd

from so_pyomo.control.controllers.kinds import retimed
from so_pyomo.modelling.edits.constraint_groups import lifted, of_variables
from so_pyomo.modelling.subproblem import UNBOUNDED_RADIUS
from so_pyomo.modelling.switching import relaxed
from so_pyomo.search.selection import Selected
from so_pyomo.workflow.structures.signal_structures import problem_of

COLUMNS = ["cycle_s", "estimate", "is_plan", "signals"]
MOST_ROWS, ROUND_S = 8, 10


def cycle_table(plan: Selected | None) -> pd.DataFrame:
    """Solve the subproblem with the group's cycle held at each length. A length that breaks a rule has no estimate."""
    if plan is None or not (group := _largest_group(plan)):
        return pd.DataFrame(columns=COLUMNS)
    problem, subproblem = problem_of(plan.structure), plan.structure.proposer.subproblem
    layout, cycle, center = problem.layout, problem.model.cycle[group[0]], plan.candidate
    in_use_s = {round(center.point[problem.cycles[name]] / layout.cycle_ratio(group[0], name), 3) for name in group}
    own_s, rows = in_use_s if len(in_use_s) == 1 else set(), []  # a search of splits may have kept several
    plan.structure.metamodel.stop_exploring()
    objective, rng = subproblem.objective.of_points(center.state), np.random.default_rng(0)
    for cycle_s in sorted({*own_s, *_lengths_s(cycle.lb, cycle.ub, layout.cycle_steps_s.get(group[0], 1))}):
        start = problem.at_cycles(center.point, {name: cycle_s * layout.cycle_ratio(group[0], name) for name in group})
        start = center.point if cycle_s in own_s else problem.with_best_offsets(start, objective, rng)
        subproblem.place(center.point, UNBOUNDED_RADIUS)
        held = of_variables("cycle", [cycle], ((cycle_s, cycle_s), None))
        with lifted([held]), relaxed(subproblem.integers), subproblem.posed_at(subproblem.start_at(start, center)):
            is_solved = subproblem.solver.solve(problem.model).ok
        estimate = float(subproblem.objective.predict(subproblem.equations.read())) if is_solved else math.nan
        rows.append((cycle_s, round(estimate, 3), cycle_s in own_s, len(group)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _largest_group(plan: Selected) -> list[str]:
    problem = problem_of(plan.structure)
    layout, timings = problem.layout, problem.plan(plan.candidate.point)
    running = {name: retimed(signal.program, timings[name]) for name, signal in layout.tuned.items()}

    def in_step(group: list[str]) -> int:
        varies = group[0] in layout.cycle_ranges_s and not problem.model.cycle[group[0]].fixed
        return sum(layout.in_step_under(running, name, name) for name in group) if varies else 0

    group = max(layout.groups, key=in_step, default=[])
    return group if group and in_step(group) else []


def _lengths_s(low_s: float, high_s: float, step_s: int) -> range:
    step_s = math.lcm(step_s, ROUND_S)
    step_s *= math.ceil((high_s - low_s + 1) / step_s / MOST_ROWS)
    return range(math.ceil(low_s / step_s) * step_s, math.floor(high_s) + 1, step_s)
