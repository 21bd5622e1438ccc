"""Rebalancing a mobility-on-demand fleet, after Swaszek and Cassandras. Names not listed here are internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from so_pyomo.fleet.control.bounds import bound as bound
    from so_pyomo.fleet.control.controllers import static_rule as static_rule
    from so_pyomo.fleet.control.dispatching import dispatch as dispatch
    from so_pyomo.fleet.control.exact import optimal as optimal
    from so_pyomo.fleet.records.trips import from_trips as from_trips
    from so_pyomo.fleet.rule import Rule as Rule
    from so_pyomo.fleet.simulation.replications import simulate as simulate
    from so_pyomo.fleet.system import Fleet as Fleet
    from so_pyomo.fleet.system import Interval as Interval
    from so_pyomo.fleet.tuning.comparison import tune as tune
    from so_pyomo.fleet.tuning.sizing import size as size

# Loaded on first use, so that the command line starts at once.
_MODULES = {
    "Fleet": "system",
    "Interval": "system",
    "Rule": "rule",
    "bound": "control.bounds",
    "dispatch": "control.dispatching",
    "from_trips": "records.trips",
    "optimal": "control.exact",
    "simulate": "simulation.replications",
    "size": "tuning.sizing",
    "static_rule": "control.controllers",
    "tune": "tuning.comparison",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
