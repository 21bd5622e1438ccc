"""The arguments that every search takes."""

from so_pyomo.arguments import Argument, Limits, in_panel

METHOD, MODEL = "Method", "Model and solver"
MOST_REPLICATIONS = 10_000  # a judgement: the standard error is then 1% of the SD, and all runs are queued at once
_BUDGET = Limits(1, 10**9, whole=True)  # a search has no more seeds than this
REPLICATIONS = Limits(1, MOST_REPLICATIONS, whole=True)
SEARCH = {
    "budget": Argument("Simulation runs for the search, the first included.", int, "N", "50", limits=_BUDGET),
    "seed": Argument("The same seed gives the same result.", int, "N", "1", limits=Limits(0, whole=True)),
    **in_panel(
        METHOD,
        method=Argument("metamodel, polynomial or analytic.", str, "NAME", "metamodel"),
        replications=Argument("Runs of each plan in the search.", int, "N", "1", limits=REPLICATIONS),
        constant=Argument(
            "A constant of the search, by its name. Repeatable. Up to 1e20, and exploration up to 1,000.",
            dict,
            "KEY=VALUE",
        ),
    ),
    **in_panel(
        MODEL,
        solver=Argument("See `so-pyomo solvers`.", str, "NAME", "ipopt-embedded"),
        solver_option=Argument("Passed to the solver. Repeatable.", dict, "KEY=VALUE"),
    ),
}
