"""Fleets for the tests, and answers worked out without the code under test."""

from collections import Counter
from itertools import combinations_with_replacement, product
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
from hypothesis import settings
from scipy.linalg import expm
from scipy.optimize import linprog

from so_pyomo.fleet import Fleet, Interval

EXAMPLES = Path(__file__).parents[2] / "data" / "fleet"
TWO_REGIONS = """
vehicles = 4
weight = 0.7
regions = ["north", "south"]

[[interval]]
requests_per_hour = [[1, 4], [0.5, 0.5]]
travel_minutes = [[5, 12], [10, 6]]
"""


def quick(examples):
    return settings(derandomize=True, deadline=None, max_examples=examples)


def for_the_solver(model):
    """This changes nothing, but no rule can hold it, so HiGHS finds the moves."""
    model.unused = pyo.Var(bounds=(0, 1))
    model.idle_rule = pyo.Constraint(expr=model.unused <= 1)


def two_regions(vehicles=4):
    return Fleet(vehicles, 0.7, ["north", "south"], [Interval([[1, 4], [0.5, 0.5]], [[5, 12], [10, 6]])])


def three_regions(vehicles=6):
    requests, minutes = [[1, 3, 1], [0.5, 1, 0.5], [2, 1, 0.5]], [[5, 12, 15], [11, 6, 9], [14, 10, 5]]
    return Fleet(vehicles, 0.7, ["a", "b", "c"], [Interval(requests, minutes)])


def random_fleet(seed, regions, vehicles, intervals=1):
    """Some pairs have no demand, and travel times break the triangle inequality."""
    rng, shape = np.random.default_rng(seed), (regions, regions)
    parts = []
    for _ in range(intervals):
        requests = rng.uniform(0.2, 3, shape) * (rng.random(shape) > 0.25)
        requests[0, -1] += 0.5
        parts.append(Interval(requests, rng.uniform(5, 30, shape), rng.uniform(0.3, 3)))
    return Fleet(vehicles, rng.uniform(0.3, 1), [f"r{n}" for n in range(regions)], parts)


def product_form(fleet, empty_per_hour=0):
    """Each region's lost share and the fleet's empty share, by mean value analysis of the closed network."""
    rates, travel = fleet.requests_per_hour[0] + empty_per_hour, fleet.travel_hours[0]
    service = rates.sum(axis=1)
    routing = rates / service[:, None]
    size = len(service)
    visits = np.linalg.lstsq(np.vstack([routing.T - np.eye(size), np.ones(size)]), np.eye(size + 1)[-1])[0]
    queue = np.zeros(size)
    for vehicles in range(1, fleet.vehicles + 1):
        wait = (1 + queue) / service
        throughput = vehicles / (visits @ wait + visits @ (routing * travel).sum(axis=1))
        queue = throughput * visits * wait
    available = throughput * visits / service
    return 1 - available, (available[:, None] * empty_per_hour * travel).sum() / fleet.vehicles


class PaperChain:
    """The paper's own states, with full and empty trips apart. A state is a sorted tuple of each vehicle's place."""

    def __init__(self, fleet):
        self.fleet, self.regions = fleet, range(len(fleet.regions))
        pairs = list(product(self.regions, repeat=2))
        places = [("idle", i, i) for i in self.regions] + [("full", *pair) for pair in pairs]
        places += [("empty", i, j) for i, j in pairs if i != j]
        self.states = list(combinations_with_replacement(sorted(places), fleet.vehicles))
        self.number = {state: n for n, state in enumerate(self.states)}

    def generator(self, k=0, control=lambda state: state):
        rates = np.zeros((len(self.states),) * 2)
        for n, state in enumerate(self.states):
            for (kind, i, j), count in Counter(state).items():
                if kind == "idle":
                    events = [(("full", i, to), self.fleet.requests_per_hour[k, i, to]) for to in self.regions]
                else:
                    events = [(("idle", j, j), count / self.fleet.travel_hours[k, i, j])]
                for place, rate in events:
                    rates[n, self.number[control(moved(state, (kind, i, j), place))]] += rate
                    rates[n, n] -= rate
        return rates

    def cost_rates(self, k=0):
        fleet, asked = self.fleet, self.fleet.requests_per_hour[k].sum(axis=1)
        lost = np.array([sum(asked[i] for i in self.regions if ("idle", i, i) not in s) for s in self.states])
        empty = np.array([sum(kind == "empty" for kind, _, _ in state) for state in self.states])
        return fleet.weight * lost / fleet.mean_requests_per_hour + (1 - fleet.weight) * empty / fleet.vehicles

    def optimal_cost(self):
        """Eq. 9, with every dispatch of any number of vehicles as an action."""
        rates, costs = self.generator(), self.cost_rates()
        ticks, rows, limits = -rates.diagonal().min(), [], []
        for n, state in enumerate(self.states):
            options = [[p] + [("empty", p[1], j) for j in self.regions if p[0] == "idle" and j != p[1]] for p in state]
            for after in {self.number[tuple(sorted(choice))] for choice in product(*options)}:
                row = -rates[after] / ticks
                row[n] += 1
                row[after] -= 1
                rows.append([1, *row])
                limits.append(costs[after])
        return -linprog(-np.eye(len(costs) + 1)[0], rows, limits, bounds=(None, None)).fun

    def cost_of_cycle(self, spells):
        """The mean cost when each (generator, cost rates, hours, control at its end) follows the last for ever."""
        count, parts = len(self.states), []
        for rates, costs, hours, control in spells:
            both = expm(np.block([[rates, costs[:, None]], [np.zeros((1, count + 1))]]) * hours)
            jump = np.eye(count)[[self.number[control(state)] for state in self.states]]
            parts.append((both[:count, :count] @ jump, both[:count, count]))
        shares = np.full(count, 1 / count)
        for _ in range(500):
            total = 0.0
            for step, cost in parts:
                total, shares = total + shares @ cost, shares @ step
        return total / sum(spell[2] for spell in spells)


def moved(state, old, new):
    places = list(state)
    places[places.index(old)] = new
    return tuple(sorted(places))
