"""Limits on what is simulated: a side road's delay, and a queue. For the arterial example:

so-pyomo optimize arterial.sumocfg --vary splits,cycle,offsets --limits side_road_limits.py
"""

import so_pyomo


def side_road_delay_s(run):
    # For buses: run.trips[run.trips.vclass == "bus"].delay_s.mean()
    return run.trips[run.trips.id.str.startswith("southbound3")].delay_s.mean()


def longest_queue_m(run):
    return run.links.queue_max_m["north2-2"]


limits = [
    so_pyomo.Limit(side_road_delay_s, at_most=18, name="side road 3", unit="s"),
    so_pyomo.Limit(longest_queue_m, at_most=120, name="queue north of 2", unit="m"),
]
