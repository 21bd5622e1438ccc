"""This package solves Pyomo models, with the solvers in CasADi's wheel as plugins, or with any other behind one check.

Importing this package registers the plugins with Pyomo's solver factories. CasADi is imported only on first use.
"""

from so_pyomo.solvers.engine import SolveReport
from so_pyomo.solvers.new_interface import register_new_interface
from so_pyomo.solvers.nlp.evaluator import Evaluator
from so_pyomo.solvers.plugin import register_plugins
from so_pyomo.solvers.solver import Solver

__all__ = ["Evaluator", "SolveReport", "Solver"]

register_plugins()
register_new_interface()
