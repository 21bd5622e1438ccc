"""Solving Pyomo models: the solvers in CasADi's wheel as Pyomo plugins, and any other solver behind one check."""

from so_pyomo.solvers.evaluator import Evaluator
from so_pyomo.solvers.solver import Solver, SolveReport

__all__ = ["Evaluator", "SolveReport", "Solver"]
