"""Rebalancing a mobility-on-demand fleet, after Swaszek and Cassandras. Names not listed here are internal."""

from so_pyomo.fleet.control.bounds import bound
from so_pyomo.fleet.control.controllers import static_rule
from so_pyomo.fleet.control.dispatching import dispatch
from so_pyomo.fleet.control.exact import optimal
from so_pyomo.fleet.records.trips import from_trips
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation.replications import simulate
from so_pyomo.fleet.system import Fleet, Interval
from so_pyomo.fleet.tuning.comparison import tune
from so_pyomo.fleet.tuning.sizing import size

__all__ = [
    "Fleet",
    "Interval",
    "Rule",
    "bound",
    "dispatch",
    "from_trips",
    "optimal",
    "simulate",
    "size",
    "static_rule",
    "tune",
]
