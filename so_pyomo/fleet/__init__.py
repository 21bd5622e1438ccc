"""Rebalancing a mobility-on-demand fleet, after Swaszek and Cassandras. Names not listed here are internal."""

from so_pyomo.fleet.bounds import bound
from so_pyomo.fleet.controllers import static_rule
from so_pyomo.fleet.dispatching import dispatch
from so_pyomo.fleet.exact import optimal
from so_pyomo.fleet.rule import Rule
from so_pyomo.fleet.simulation import simulate
from so_pyomo.fleet.sizing import size
from so_pyomo.fleet.system import Fleet, Interval
from so_pyomo.fleet.trips import from_trips
from so_pyomo.fleet.tuning import tune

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
