"""The fleet as a Markov decision process (§III), in a form with far fewer states and actions than the paper's.

- An empty trip is charged its mean cost when it starts. It then moves like a full one, so the two share a state.
- An action sends one vehicle and takes no time. Any dispatch is a sequence of such actions.

Neither changes the long-run average cost.
"""

from dataclasses import dataclass
from itertools import chain, combinations
from math import comb

import numpy as np
from scipy import sparse

from so_pyomo.fleet.system import Fleet


@dataclass(frozen=True)
class Layer:
    """A layer holds the states with one number of idle vehicles, and where each move takes them (−1 if it cannot)."""

    states: np.ndarray
    after_move: np.ndarray


@dataclass(frozen=True)
class Chain:
    counts: np.ndarray  # by state: the vehicles idle in each region, and then driving between each pair
    ticks_per_hour: float
    step: sparse.csr_array  # one tick of the uniformised chain, if nothing is sent
    lost_share: np.ndarray  # by state: Eq. 7's first term, divided by Σλ as Eq. 5 is
    waiting_cost: np.ndarray  # by state, per tick
    moves: np.ndarray  # origin and destination
    move_cost: np.ndarray
    layers: list[Layer]  # by rising number of idle vehicles, so a move leads to an earlier layer


def state_count(fleet: Fleet) -> int:
    """Count the states as the paper does, with full and empty trips apart."""
    return comb(fleet.vehicles + 2 * len(fleet.regions) ** 2 - 1, fleet.vehicles)


def place_count(fleet: Fleet) -> int:
    return len(fleet.regions) * (len(fleet.regions) + 1)


def merged_state_count(fleet: Fleet) -> int:
    return comb(fleet.vehicles + place_count(fleet) - 1, fleet.vehicles)


def build_chain(fleet: Fleet) -> Chain:
    """Build the uniformised Markov chain, with costs scaled so that their mean per tick is Eq. 5."""
    size, requests, travel = len(fleet.regions), fleet.requests_per_hour[0], fleet.travel_hours[0]
    space = _Space(fleet.vehicles, place_count(fleet))
    counts = space.counts
    # Above Eq. 29 by an arbitrary 2%, so that every state has a self-loop and no policy is periodic.
    ticks_per_hour = 1.02 * (requests.sum() + fleet.vehicles / travel.min())
    everything = np.arange(len(counts))
    rates = sparse.csr_array((len(counts), len(counts)))
    moves, after_move = [], []
    for pair, (i, j) in enumerate(np.ndindex(size, size)):
        departure, arrival = space.after_moving(i, size + pair), space.after_moving(size + pair, j)
        for target, rate in ((departure, requests[i, j]), (arrival, counts[:, size + pair] / travel[i, j])):
            rate = np.where(target >= 0, rate, 0.0)
            rates += sparse.csr_array((rate[rate > 0], (everything[rate > 0], target[rate > 0])), rates.shape)
        if i != j:
            moves.append((i, j))
            after_move.append(departure)
    step = (rates + sparse.diags_array(ticks_per_hour - rates.sum(axis=1))) / ticks_per_hour
    lost_share = (counts[:, :size] == 0) @ requests.sum(axis=1) / requests.sum()
    idle, targets = counts[:, :size].sum(axis=1), np.array(after_move).T
    layers = [np.flatnonzero(idle == count) for count in range(1, fleet.vehicles + 1) if moves]
    return Chain(
        counts=counts,
        ticks_per_hour=ticks_per_hour,
        step=sparse.csr_array(step),
        lost_share=lost_share,
        waiting_cost=fleet.cost(lost_share, 0),
        moves=np.array(moves, int).reshape(-1, 2),
        move_cost=np.array([fleet.cost(0, travel[move] * ticks_per_hour / fleet.vehicles) for move in moves]),
        layers=[Layer(states, np.asfortranarray(targets[states])) for states in layers],
    )


class _Space:
    """The state space lists every way to put the vehicles in the places, numbered in lexicographic order."""

    def __init__(self, vehicles: int, places: int) -> None:
        bars = np.fromiter(chain.from_iterable(combinations(range(vehicles + places - 1), places - 1)), np.int16)
        self.counts = np.diff(bars.reshape(-1, places - 1), prepend=-1, append=vehicles + places - 1) - 1
        # A state's number, counted from the last one, is the sum over places of ways[vehicles further on, place].
        self._further = vehicles - self.counts.cumsum(axis=1)
        self._ways = np.array(
            [[comb(left + places - 2 - p, places - 1 - p) for p in range(places - 1)] for left in range(vehicles + 1)]
        )

    def after_moving(self, source: int, target: int) -> np.ndarray:
        """Return for each state the one with a vehicle moved between two places, or −1 if there is none to move."""
        able = np.flatnonzero(self.counts[:, source])
        between = np.arange(min(source, target), max(source, target))
        before = self._further[np.ix_(able, between)]
        after = before + (1 if target > source else -1)
        result = np.full(len(self.counts), -1)
        result[able] = able - (self._ways[after, between] - self._ways[before, between]).sum(axis=1)
        return result
