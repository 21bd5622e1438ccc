"""This module finds which solvers work on this machine."""

from collections.abc import Iterator

from so_pyomo.errors import InputError
from so_pyomo.solvers.backends import BACKENDS
from so_pyomo.solvers.external import HOW_TO_GET, OTHER_NLP_SOLVERS, MissingSolverError
from so_pyomo.solvers.solver import Solver


def usable_solvers() -> Iterator[tuple[str, bool, str]]:
    """List each solver's name, whether it solved a small problem, and a note. Rarer ones appear only if installed."""
    for name in (*BACKENDS, *HOW_TO_GET, *OTHER_NLP_SOLVERS):
        try:
            Solver(name)
        except MissingSolverError:
            if name in HOW_TO_GET:
                yield name, False, f"To get it: {HOW_TO_GET[name]}"
        except InputError as error:
            yield name, False, str(error)
        else:
            yield name, True, f"Built in: {BACKENDS[name].description}" if name in BACKENDS else "Installed"
