"""Events a second of the compiled simulator and of a SimPy model of the same fleet, side by side.

Usage: python scripts/benchmarks/fleet_simpy.py
"""

import random
import statistics
import time
from itertools import accumulate
from pathlib import Path

import numpy as np
import simpy
from scipy.optimize import linear_sum_assignment

from so_pyomo.fleet import Fleet, Rule, simulate


class SimPyFleet:
    """One process for the requests of each region, and one for each trip."""

    def __init__(self, fleet: Fleet, rule: Rule, seed: int) -> None:
        self.env, self.random = simpy.Environment(), random.Random(seed)
        self.fleet, self.regions = fleet, range(len(fleet.regions))
        self.travel_hours = fleet.travel_hours[0].tolist()
        self.controlled = rule.controller == "event"
        if self.controlled:
            self.levels, self.reserve, self.threshold = rule.levels[0].tolist(), int(rule.reserve[0]), rule.threshold[0]
        self.idle = [len(range(i, fleet.vehicles, len(self.regions))) for i in self.regions]
        self.inbound = [0 for _ in self.regions]
        self.events = self.requests = self.lost = 0
        self.empty_hours = 0.0
        for origin, rates in enumerate(fleet.requests_per_hour[0].tolist()):
            self.env.process(self.ask(origin, list(accumulate(rates))))

    def ask(self, origin, cumulative_rates):
        while True:
            yield self.env.timeout(self.random.expovariate(cumulative_rates[-1]))
            self.events += 1
            self.requests += 1
            if self.idle[origin]:
                self.depart(origin, self.random.choices(self.regions, cum_weights=cumulative_rates)[0])
                self.control()
            else:
                self.lost += 1

    def depart(self, origin, destination):
        self.idle[origin] -= 1
        self.inbound[destination] += 1
        hours = self.random.expovariate(1 / self.travel_hours[origin][destination])
        self.env.process(self.drive(destination, hours))
        return hours

    def drive(self, destination, hours):
        yield self.env.timeout(hours)
        self.events += 1
        self.inbound[destination] -= 1
        self.idle[destination] += 1
        self.control()

    def control(self):
        if not self.controlled:
            return
        excess = [min(self.idle[i] + self.inbound[i] - self.levels[i], self.idle[i]) for i in self.regions]
        sinks = [i for i in self.regions for _ in range(-excess[i])]
        if len(sinks) <= self.threshold:
            return
        sources = [i for i in self.regions for _ in range(min(excess[i], self.idle[i] - self.reserve))]
        if len(sinks) <= len(sources):
            costs = self.fleet.travel_hours[0][np.ix_(sources, sinks)]
            for source, sink in zip(*linear_sum_assignment(costs), strict=True):
                self.empty_hours += self.depart(sources[source], sinks[sink])

    def cost(self, hours):
        self.env.run(until=hours)
        return self.fleet.cost(self.lost / self.requests, self.empty_hours / (hours * self.fleet.vehicles))


def main() -> None:
    fleet = Fleet.load(Path(__file__).parents[2] / "data" / "fleet" / "fleet.toml")
    event = Rule("event", fleet.regions, levels=[18, 8, 10, 11, 11, 2], reserve=2, threshold=2)
    for rule in (Rule("none", fleet.regions), event):
        simulate(fleet, rule=rule, hours=1)  # loads the compiled code
        ours, theirs = [], []
        for seed in range(5):
            start = time.process_time()
            run = simulate(fleet, rule=rule, seed=seed)
            ours.append(run.events / (time.process_time() - start))
            model = SimPyFleet(fleet, rule, seed)
            start = time.process_time()
            cost = model.cost(500)
            theirs.append(model.events / (time.process_time() - start))
        compiled, interpreted = statistics.median(ours), statistics.median(theirs)
        print(
            f"{rule.controller}: {compiled:,.0f} events/s (cost {run.cost:.4f}), "
            f"SimPy {interpreted:,.0f} (cost {cost:.4f}), ratio {compiled / interpreted:.0f}"
        )


if __name__ == "__main__":
    main()
