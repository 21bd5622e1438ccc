"""The arguments that every search takes."""

from so_pyomo.arguments import Argument, in_panel

METHOD, MODEL = "Method", "Model and solver"
SEARCH = {
    "budget": Argument("Simulation runs for the search, the first included.", int, "N", "50"),
    "seed": Argument("The same seed gives the same result.", int, "N", "1"),
    **in_panel(
        METHOD,
        method=Argument("metamodel, polynomial or analytic.", str, "NAME", "metamodel"),
        replications=Argument("Runs of each plan in the search.", int, "N", "1"),
        constant=Argument("A constant of the search, by its name. Repeatable.", dict, "KEY=VALUE"),
    ),
    **in_panel(
        MODEL,
        solver=Argument("See `so-pyomo solvers`.", str, "NAME", "ipopt-embedded"),
        solver_option=Argument("Passed to the solver. Repeatable.", dict, "KEY=VALUE"),
    ),
}
