"""The optimal policy of a small system with steady demand (§III), by three methods."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.linalg import splu

from so_pyomo.arguments import documented
from so_pyomo.errors import InputError
from so_pyomo.fleet import checks
from so_pyomo.fleet.arguments import METHODS, OPTIMAL
from so_pyomo.fleet.control.chain import Chain, build_chain, merged_state_count, place_count, state_count
from so_pyomo.fleet.control.lp import solve_lp
from so_pyomo.fleet.system import Fleet, Interval

WAIT = -1
_TOLERANCE = 1e-8  # on the cost: a hundredth of the last digit that is printed
# Judgements of what a laptop can hold and a user will wait for.
_MOST_ENTRIES = 5_000_000  # states × the larger of places and vehicles: the one sets the memory, the other the sweeps
_MOST_STATES = {"policy-iteration": 5_000, "lp": 2_500}  # both fill in a matrix as they factor it
_MOST_STATE_UPDATES = 2_000_000_000


@dataclass(frozen=True, eq=False)
class Optimum:
    cost: float
    lost_share: float
    empty_share: float
    method: str
    states: int  # as the paper counts them
    merged_states: int  # those solved for, with full and empty trips merged
    policy: pd.DataFrame  # each state in which vehicles are sent, the most often met first


@documented(OPTIMAL)
def optimal(fleet: Fleet, *, method: str = "value-iteration") -> Optimum:
    """Find the least long-run cost of any controller, and the moves that reach it.

    The methods are "value-iteration", "policy-iteration" and "lp".
    """
    checks.choice("method", method, METHODS)
    if fleet.is_whole_days and not (fleet.is_steady and fleet.is_poisson):
        logging.getLogger(__name__).warning("The exact policy is for one mean day with steady Poisson requests.")
        fleet = _mean_day(fleet)
    _refuse_if_out_of_reach(fleet, method)
    chain = build_chain(fleet)
    cost, actions = _METHODS[method](chain)
    post_decision, sent = _follow(chain, actions)
    met = _long_run_shares(chain, post_decision)
    hours_per_move = fleet.travel_hours[0][tuple(chain.moves.T)]
    return Optimum(
        cost=max(cost, 0.0),
        lost_share=float(met @ chain.lost_share[post_decision]),
        empty_share=float(met @ sent @ hours_per_move * chain.ticks_per_hour / fleet.vehicles),
        method=method,
        states=state_count(fleet),
        merged_states=len(met),
        policy=_policy_table(fleet, chain, sent, met),
    )


def _mean_day(fleet: Fleet) -> Fleet:
    requests = fleet.requests_per_hour
    minutes = np.average(60 * fleet.travel_hours, axis=0, weights=np.where(requests.any(axis=0), requests, 1))
    return Fleet(fleet.vehicles, fleet.weight, fleet.regions, [Interval(requests.mean(axis=0), minutes)])


def _refuse_if_out_of_reach(fleet: Fleet, method: str) -> None:
    merged, states = merged_state_count(fleet), state_count(fleet)
    count = f"{states:,}" if states < 10**15 else f"{Decimal(states):.2e}"
    size = f"{len(fleet.regions)} regions and {fleet.vehicles} vehicles make {count} states"
    instead = "Use `so-pyomo fleet tune` for a good rule, and `so-pyomo fleet bound` for how good it is."
    if merged * max(place_count(fleet), fleet.vehicles) > _MOST_ENTRIES:
        raise InputError(f"{size}, too many to solve exactly. {instead}")
    if not fleet.is_steady:
        raise InputError(f"the exact policy needs steady demand, not {len(fleet.intervals)} intervals. {instead}")
    if not fleet.is_poisson:
        cure = "Remove [variation] and the profile."
        raise InputError(f"the exact policy needs Poisson requests at a steady rate. {cure} {instead}")
    if merged > _MOST_STATES.get(method, merged):
        raise InputError(f"{size}, too many for {method}. Use value-iteration, or `so-pyomo fleet tune`.")


def _value_iteration(chain: Chain, values: np.ndarray | None = None) -> tuple[float, np.ndarray]:
    """Solve by relative value iteration. The least and the greatest change in a sweep bracket the optimal cost."""
    values = np.zeros(len(chain.counts)) if values is None else values
    for _ in range(_MOST_STATE_UPDATES // (len(values) + 2000)):
        waiting = chain.waiting_cost + chain.step @ values
        updated = _after_best_moves(chain, waiting)[:-1]
        change = updated - values
        if np.ptp(change) < _TOLERANCE:
            return float(change.max() + change.min()) / 2, _best_actions(chain, waiting)
        values = updated - updated[0]
    raise InputError(
        f"value iteration did not converge: the optimal cost is between {change.min():.6f} and {change.max():.6f}. "
        "Requests are too rare beside the shortest trip. Use policy-iteration, or `so-pyomo fleet tune`."
    )


def _after_best_moves(chain: Chain, waiting: np.ndarray) -> np.ndarray:
    """Value each state when it may send vehicles before it waits. The extra last entry is a move not allowed."""
    values = np.append(waiting, np.inf)
    for layer in chain.layers:
        # With moves as rows, the minimum runs along whole rows, which is several times faster.
        sending = (values[layer.after_move.T] + chain.move_cost[:, None]).min(axis=0)
        values[layer.states] = np.minimum(values[layer.states], sending)
    return values


def _best_actions(chain: Chain, waiting: np.ndarray) -> np.ndarray:
    values, actions = _after_best_moves(chain, waiting), np.full(len(waiting), WAIT)
    for layer in chain.layers:
        best = (values[layer.after_move] + chain.move_cost).argmin(axis=1)
        actions[layer.states] = np.where(values[layer.states] < waiting[layer.states] - 1e-10, best, WAIT)
    return actions


def _policy_iteration(chain: Chain) -> tuple[float, np.ndarray]:
    count = len(chain.counts)
    actions = np.full(count, WAIT)
    while True:
        post_decision, sent = _follow(chain, actions)
        # h + J = g + P·h with h[0] = 0. A vanishing discount keeps this solvable when a policy splits the chain.
        system = sparse.csc_array(sparse.eye_array(count) - (1 - 1e-12) * chain.step[post_decision])
        system = sparse.hstack([np.ones((count, 1)), system[:, 1:]], format="csc")
        costs = chain.waiting_cost[post_decision] + sent @ chain.move_cost
        values = splu(system, permc_spec="MMD_AT_PLUS_A").solve(costs)
        cost, values[0] = values[0], 0.0
        waiting = chain.waiting_cost + chain.step @ values
        gain = waiting[post_decision] + sent @ chain.move_cost - _after_best_moves(chain, waiting)[:-1]
        if gain.max() < _TOLERANCE + 1e-14 * np.abs(values).max():
            return float(cost), actions
        actions = _best_actions(chain, waiting)


def _linear_program(chain: Chain) -> tuple[float, np.ndarray]:
    """Solve the LP of Eq. 9, with one constraint for waiting and one for each move."""
    model = pyo.ConcreteModel("exact LP")
    model.states = pyo.RangeSet(0, len(chain.counts) - 1, doc="The merged states [-]")
    model.cost = pyo.Var(doc="The long-run cost [-]")
    model.value = pyo.Var(model.states, initialize=0, doc="The cost to come, relative to that of state 0 [-]")
    model.value[0].fix()
    model.objective = pyo.Objective(expr=model.cost, sense=pyo.maximize, doc="The most that no policy beats [-]")

    @model.Constraint(model.states, doc="A state costs no more than waiting in it [-]")
    def waiting(m: pyo.ConcreteModel, state: int) -> object:
        row = slice(chain.step.indptr[state], chain.step.indptr[state + 1])
        onward = zip(chain.step.data[row].tolist(), chain.step.indices[row].tolist(), strict=True)
        return m.cost + m.value[state] <= chain.waiting_cost[state] + sum(p * m.value[s] for p, s in onward)

    model.sending = pyo.ConstraintList(doc="A state costs no more than any move from it [-]")
    for layer in chain.layers:
        for row, move in np.argwhere(layer.after_move >= 0):
            before, after = model.value[layer.states[row]], model.value[layer.after_move[row, move]]
            model.sending.add(before <= chain.move_cost[move] + after)
    solve_lp(model)
    # The LP leaves slack in the states that the optimal policy never returns to, so their moves need more sweeps.
    _, actions = _value_iteration(chain, np.array([value.value for value in model.value.values()], float))
    return model.cost.value, actions


_METHODS: dict[str, Callable[[Chain], tuple[float, np.ndarray]]] = {
    "value-iteration": _value_iteration,
    "policy-iteration": _policy_iteration,
    "lp": _linear_program,
}


def _follow(chain: Chain, actions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Follow the policy from each state until it stops sending. Return where it stops, and the count of each move."""
    post_decision, sent = np.arange(len(actions)), np.zeros((len(actions), len(chain.moves)), int)
    for layer in chain.layers:
        rows = np.flatnonzero(actions[layer.states] != WAIT)
        states = layer.states[rows]
        after = layer.after_move[rows, actions[states]]
        post_decision[states], sent[states] = post_decision[after], sent[after]
        sent[states, actions[states]] += 1
    return post_decision, sent


def _long_run_shares(chain: Chain, post_decision: np.ndarray) -> np.ndarray:
    """Return the long-run share of ticks that lead to each state, before the policy acts on it."""
    backward = sparse.csr_array(chain.step[post_decision].T)
    shares = np.full(len(post_decision), 1 / len(post_decision))
    for _ in range(_MOST_STATE_UPDATES // (len(post_decision) + 2000)):
        shares, before = backward @ shares, shares
        if np.abs(shares - before).sum() < 1e-12:
            break
    return shares


def _policy_table(fleet: Fleet, chain: Chain, sent: np.ndarray, met: np.ndarray) -> pd.DataFrame:
    names = fleet.regions
    columns = [
        *(f"idle: {region}" for region in names),
        *(f"driving: {origin} > {destination}" for origin in names for destination in names),
        *(f"send: {names[i]} > {names[j]}" for i, j in chain.moves),
    ]
    table = pd.DataFrame(np.hstack([chain.counts, sent]), columns=columns)
    table["times_per_hour"] = (met * chain.ticks_per_hour).round(8)
    return table[sent.any(axis=1)].sort_values("times_per_hour", ascending=False, kind="stable", ignore_index=True)
