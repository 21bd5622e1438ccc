"""Simulation-based optimisation in transport.

What this package and `so_pyomo.fleet` export is public. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from so_pyomo.errors import InputError, SimulationError

if TYPE_CHECKING:
    from so_pyomo.examples import write_example
    from so_pyomo.report import write_report
    from so_pyomo.results.result import Result
    from so_pyomo.search.editing import edit_model
    from so_pyomo.search.general import Search, SearchResult, Trial, minimize
    from so_pyomo.study.run import run_study
    from so_pyomo.workflow.evaluate import Evaluation, evaluate
    from so_pyomo.workflow.inspection import inspect
    from so_pyomo.workflow.modelling import Solution, build_model, solve_model
    from so_pyomo.workflow.optimize import optimize

# Loaded on first use, so that the command line starts at once.
_EXPORTS = {
    "examples": ("write_example",),
    "report": ("write_report",),
    "search.editing": ("edit_model",),
    "search.general": ("Search", "SearchResult", "Trial", "minimize"),
    "study.run": ("run_study",),
    "workflow.evaluate": ("Evaluation", "evaluate"),
    "workflow.inspection": ("inspect",),
    "workflow.modelling": ("Solution", "build_model", "solve_model"),
    "workflow.optimize": ("optimize",),
    "results.result": ("Result",),
}

__all__ = [
    "Evaluation",
    "InputError",
    "Result",
    "Search",
    "SearchResult",
    "SimulationError",
    "Solution",
    "Trial",
    "build_model",
    "edit_model",
    "evaluate",
    "inspect",
    "minimize",
    "optimize",
    "run_study",
    "solve_model",
    "write_example",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
