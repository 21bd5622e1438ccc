"""Turns an outcome into Pyomo's SolverResults, with the status that the `ipopt` executable would get."""

from typing import Any, NamedTuple

from pyomo.core import SymbolMap
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from so_pyomo.solvers.engine import SolverStop
from so_pyomo.solvers.suffixes import final_multipliers


class Termination(NamedTuple):
    condition: str
    words: str
    number: int | None = None  # AMPL's solve_result_num


# Scripts test all three, so each is the executable's. It calls its own time limits `maxIterations` too.
IPOPT_ENDINGS = {
    "Solve_Succeeded": Termination("optimal", "Optimal Solution Found", 0),
    "Solved_To_Acceptable_Level": Termination("optimal", "Solved To Acceptable Level.", 1),
    "Feasible_Point_Found": Termination("optimal", "Found feasible point for square problem.", 2),
    "Infeasible_Problem_Detected": Termination(
        "infeasible", "Converged to a locally infeasible point. Problem may be infeasible.", 200
    ),
    "Diverging_Iterates": Termination("unbounded", "Iterates diverging; problem might be unbounded.", 300),
    "Maximum_Iterations_Exceeded": Termination("maxIterations", "Maximum Number of Iterations Exceeded.", 400),
    "Maximum_CpuTime_Exceeded": Termination("maxIterations", "Maximum CPU Time Exceeded.", 401),
    "Maximum_WallTime_Exceeded": Termination("maxIterations", "Maximum Wallclock Time Exceeded.", 402),
    "Search_Direction_Becomes_Too_Small": Termination(
        "internalSolverError", "Search Direction becomes Too Small.", 500
    ),
    "Restoration_Failed": Termination("internalSolverError", "Restoration Phase Failed.", 501),
    "Error_In_Step_Computation": Termination("internalSolverError", "Error in step computation.", 502),
    "Invalid_Number_Detected": Termination(
        "internalSolverError", "Invalid number in NLP function or derivative detected.", 550
    ),
    "Not_Enough_Degrees_Of_Freedom": Termination("other", "Too few degrees of freedom (rethrown)!"),
    "Invalid_Option": Termination("internalSolverError", "Invalid option setting. Solve with tee=True to see which."),
}
_STATUSES = {"optimal": SolverStatus.ok, "internalSolverError": SolverStatus.error}  # all else is a warning
_WITH_A_SOLUTION = {
    "optimal": SolutionStatus.optimal,
    "infeasible": SolutionStatus.infeasible,
    "maxIterations": SolutionStatus.stoppedByLimit,
}


def solver_results(outcome: SolverStop) -> Any:
    results, part = SolverResults(), outcome.problem.part
    condition = "internalSolverError" if outcome.status == "error" else outcome.status
    ending = IPOPT_ENDINGS.get(outcome.return_status) or Termination(condition, outcome.message)
    results.solver.status = _STATUSES.get(ending.condition, SolverStatus.warning)
    results.solver.termination_condition = TerminationCondition(ending.condition)
    results.solver.message = f"{ending.words} {outcome.diagnosis}".strip()
    results.solver.id = ending.number
    results.solver.error_rc = 0
    results.solver.iterations = outcome.iterations
    results.problem.number_of_objectives = 1
    results.problem.number_of_variables = len(part.variables)
    results.problem.number_of_constraints = len(part.constraints)
    if ending.condition == "optimal" or (ending.condition in _WITH_A_SOLUTION and outcome.return_status):
        _attach_solution(results, outcome, _WITH_A_SOLUTION[ending.condition])
    return results


def _attach_solution(results: Any, outcome: SolverStop, status: Any) -> None:
    """Put the point where `model.solutions.load_from(results)` finds it."""
    part, symbols, solution = outcome.problem.part, SymbolMap(), Solution()
    symbols.addSymbols([(component, component.name) for component in (*part.variables, *part.constraints)])
    points = zip(part.variables, outcome.point.tolist(), strict=True)
    entries = {id(variable): {"Value": number} for variable, number in points}
    multipliers = final_multipliers(outcome.problem, outcome.bound_multipliers, outcome.constraint_multipliers)
    for suffix, component, number in multipliers:
        entries.setdefault(id(component), {})[suffix] = number
    for key, entry in entries.items():
        (solution.variable if "Value" in entry else solution.constraint)[symbols.byObject[key]] = entry
    solution.status, solution.message = status, results.solver.message
    results.solution.insert(solution)
    results._smap = symbols
