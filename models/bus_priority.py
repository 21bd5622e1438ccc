"""Favour a bus line: count its passengers' delay, and limit its red. For the arterial example:

so-pyomo optimize arterial.sumocfg --edit-model bus_priority.py
"""

from itertools import pairwise

ROUTE = ["north3-3", "3-south3"]  # the roads that the bus drives along
BUS_PHASES = [("3", 2)]  # the signals that it meets, and the phase that lets it through
LONGEST_RED_S = 45
WEIGHT = 0.2  # the line's passengers, for each traveller in a car anywhere in the network


def edit(model):
    bus_delay_s = sum(model.delay[movement] for movement in pairwise(ROUTE) if movement in model.movements)
    model.objective.expr += WEIGHT * bus_delay_s

    @model.Constraint(BUS_PHASES)
    def longest_bus_red(m, signal, phase):
        return m.cycle[signal] - m.green[signal, phase] <= LONGEST_RED_S
