"""An objective of one's own: the delay that only one vehicle in twenty exceeds. For any SUMO scenario:

so-pyomo optimize arterial.sumocfg --vary splits,cycle,offsets --objective worst_delays.py
"""

import so_pyomo


def delay_95_s(run):
    return run.trips.delay_s.quantile(0.95)


objective = so_pyomo.Measure(delay_95_s, name="95th percentile of delay", unit="s")
