"""This module turns an outcome into Pyomo's SolverResults, with the status that the `ipopt` executable would get."""

import math
from typing import Any

from pyomo.core import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from so_pyomo.solvers.engine import SolverStop
from so_pyomo.solvers.suffixes import final_multipliers

# Each has a termination condition, words, and AMPL's solve_result_num.
# Scripts test all three, so each is the executable's. It calls its own time limits `maxIterations` too.
IPOPT_ENDINGS = {
    "Solve_Succeeded": ("optimal", "Optimal Solution Found", 0),
    "Solved_To_Acceptable_Level": ("optimal", "Solved To Acceptable Level.", 1),
    "Feasible_Point_Found": ("optimal", "Found feasible point for square problem.", 2),
    "Infeasible_Problem_Detected": (
        "infeasible",
        "Converged to a locally infeasible point. Problem may be infeasible.",
        200,
    ),
    "Diverging_Iterates": ("unbounded", "Iterates diverging; problem might be unbounded.", 300),
    "Maximum_Iterations_Exceeded": ("maxIterations", "Maximum Number of Iterations Exceeded.", 400),
    "Maximum_CpuTime_Exceeded": ("maxIterations", "Maximum CPU Time Exceeded.", 401),
    "Maximum_WallTime_Exceeded": ("maxIterations", "Maximum Wallclock Time Exceeded.", 402),
    "Search_Direction_Becomes_Too_Small": ("internalSolverError", "Search Direction becomes Too Small.", 500),
    "Restoration_Failed": ("internalSolverError", "Restoration Phase Failed.", 501),
    "Error_In_Step_Computation": ("internalSolverError", "Error in step computation.", 502),
    "Invalid_Number_Detected": ("internalSolverError", "Invalid number in NLP function or derivative detected.", 550),
    "Not_Enough_Degrees_Of_Freedom": ("other", "Too few degrees of freedom (rethrown)!", None),
    "Invalid_Option": ("internalSolverError", "Invalid option setting. Solve with tee=True to see which.", None),
}
_STATUSES = {"optimal": SolverStatus.ok, "internalSolverError": SolverStatus.error}  # all else is a warning
_WITH_A_SOLUTION = {
    "optimal": SolutionStatus.optimal,
    "infeasible": SolutionStatus.infeasible,
    "maxIterations": SolutionStatus.stoppedByLimit,
    "feasible": SolutionStatus.stoppedByLimit,
}


def solver_results(outcome: SolverStop) -> Any:
    results, part = SolverResults(), outcome.problem.part
    condition = "internalSolverError" if outcome.status == "error" else outcome.status
    condition, words, number = IPOPT_ENDINGS.get(outcome.return_status, (condition, outcome.message, None))
    results.solver.status = _STATUSES.get(condition, SolverStatus.warning)
    results.solver.termination_condition = TerminationCondition(condition)
    results.solver.message = f"{words} {outcome.diagnosis}".strip()
    results.solver.id = number
    results.solver.error_rc = 0
    results.solver.iterations = outcome.iterations
    results.problem.number_of_objectives = 1
    results.problem.number_of_variables = len(part.variables)
    results.problem.number_of_constraints = len(part.constraints)
    has_last_point = outcome.return_status not in ("", "INFEASIBLE")  # Bonmin keeps none
    if condition == "optimal" or (condition in _WITH_A_SOLUTION and has_last_point):
        _attach_solution(results, outcome, _WITH_A_SOLUTION[condition])
    return results


def _attach_solution(results: Any, outcome: SolverStop, status: Any) -> None:
    """Put the point where `model.solutions.load_from(results)` finds it."""
    part, symbols, solution = outcome.problem.part, SymbolMap(), Solution()
    symbols.addSymbols([(component, component.name) for component in (*part.variables, *part.constraints)])
    points = zip(part.variables, outcome.point.tolist(), strict=True)
    entries = {id(variable): {"Value": number} for variable, number in points}
    multipliers = final_multipliers(outcome.problem, outcome.bound_multipliers, outcome.constraint_multipliers)
    for suffix, component, number in multipliers:
        if not math.isnan(number):  # as all of Bonmin's are
            entries.setdefault(id(component), {})[suffix] = number
    for key, entry in entries.items():
        (solution.variable if "Value" in entry else solution.constraint)[symbols.byObject[key]] = entry
    solution.status, solution.message = status, results.solver.message
    results.solution.insert(solution)
    results._smap = symbols
