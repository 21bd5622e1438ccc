"""What each argument of the signal commands and functions means. `options.py` checks their values."""

from pathlib import Path

from so_pyomo.arguments import WALKING_SPEEDS, Argument, Limits, chosen, in_panel
from so_pyomo.report import UNITS
from so_pyomo.search.arguments import METHOD, MODEL, MOST_REPLICATIONS, REPLICATIONS, SEARCH
from so_pyomo.traffic.objectives import OBJECTIVES

RUNNING = "Running"
# Judgements: far beyond any use, yet short of where a number overflows or the work cannot even be queued.
_WORKERS = Limits(1, 4096, whole=True)
_COUNT = Limits(0, MOST_REPLICATIONS, whole=True)
_SIGNAL_TIME = Limits(0, 10**6, above=True)
_LONGEST_S = 10**9
CYCLE_STEPS = Limits(1, 120, whole=True)  # up to the longest usual cycle
SCALES = Limits(0.01, 10)  # SUMO would take hours to queue up more
MAX_DELAYS = Limits(1, 10**6)
PEOPLE = Limits(0, 5000)  # more than the longest trains hold

_VARIES = in_panel(
    "What varies",
    vary=Argument(
        "Any of splits, cycle, offsets, detectors, order and phases, with commas, or all.", list[str], "LIST", "splits"
    ),
    signals=Argument("The ids of the signals to tune, with commas.", list[str], "IDS", "all"),
    min_green=Argument("No green is cut below this.", float, "SECONDS", "5", limits=_SIGNAL_TIME),
    walking_speed=Argument(
        "Pedestrians get time to cross at this speed, unless the signal has its own.",
        float,
        "M/S",
        "1.07",
        limits=WALKING_SPEEDS,
    ),
    min_cycle=Argument("The shortest cycle.", float, "SECONDS", "30", limits=_SIGNAL_TIME),
    max_cycle=Argument("The longest cycle.", float, "SECONDS", "120", limits=_SIGNAL_TIME),
    cycle_step=Argument(
        "A cycle that varies is a multiple of this. A Synchro import makes the default 5.",
        int,
        "SECONDS",
        "1",
        limits=CYCLE_STEPS,
    ),
    group=Argument(
        "Signals that share a cycle, with commas. Repeat it for each group.", list[list[str]], "IDS", "found for you"
    ),
    control=Argument("keep; fixed, actuated or delay-based for every signal; or best for each.", str, "NAME", "keep"),
    coordination=Argument("keep, or free to let coordinated signals with detectors run free.", str, "NAME", "keep"),
    pin=Argument(
        "Signals that keep their phases, or turns that keep theirs as SIGNAL:LINK, with commas.", list[str], "IDS"
    ),
    ignore_turn_guideline=Argument("Let a turn lose its protected phase, however busy it is.", bool),
)
_MEASURED = in_panel(
    "What is measured",
    objective=Argument(
        f"One of {', '.join(OBJECTIVES)}; or a Python file with objective(run), that function, or a Measure. "
        "Where people walk, the default is person-delay.",
        str,
        "NAME",
        "delay",
    ),
    limits=Argument(
        "Limits on what is simulated: a Python file that sets limits, or that list of Limit.", Path, "FILE"
    ),
    max_delay=Argument(
        f"No busy movement's delay may pass this, or rise if it is past it today. "
        f"{str(MAX_DELAYS).capitalize()}, or none.",
        str,
        "SECONDS",
        "80",
    ),
    reliability_ratio=Argument("The weight of the SD in reliability.", float, "R", "1.43", limits=Limits(0, 10**6)),
    occupancy=Argument(
        "People in each vehicle of a class, for vehicles without SUMO passengers of their own, as in "
        f"bus=30,passenger=1.2. Repeatable. Each is {PEOPLE}.",
        list[str],
        "CLASS=N",
        "passenger 1.2, bus and coach 30, tram and rail 60, others 1",
    ),
    warm_up=Argument(
        "Leave out the vehicles due in this first stretch.", float, "SECONDS", "0", limits=Limits(0, _LONGEST_S)
    ),
    area=Argument("Count only around these signals, or on these edges.", list[str], "IDS"),
)
_RUNNING = in_panel(
    RUNNING,
    workers=Argument("Simulations at a time.", int, "N", "1", limits=_WORKERS),
    run_timeout=Argument(
        "Give up on a run that takes longer.", float, "SECONDS", limits=Limits(0, _LONGEST_S, above=True)
    ),
    scheduler=Argument("Simulate on this Dask scheduler.", str, "ADDRESS"),
)
OPTIONS = {
    "scenario": Argument("A .sumocfg, a network with --routes, or a folder of tables.", Path),
    **chosen(SEARCH, "budget", "seed"),
    "validate": Argument("Fresh seeds to compare old and new on; 0 skips it.", int, "N", "10", limits=_COUNT),
    "routes": Argument("Route files, with commas, when the scenario is a network. Repeatable.", list[str], "FILES"),
    "demands": Argument(
        "Route files, with commas, each of which takes the place of the scenario's in turn.", list[str], "FILES"
    ),
    "scale": Argument(f"Factors on the traffic, with commas. Each is {SCALES}.", list[str], "LIST", "1"),
    "command": Argument("Your own simulator, with {plan} and {seed}, for a folder of tables.", str, "TEXT"),
    **_VARIES,
    **_MEASURED,
    **in_panel(
        METHOD,
        preset=Argument("default, or paper for the algorithm as published.", str, "NAME"),
        traffic_model=Argument("delay, compact or full.", str, "NAME", "delay"),
        start=Argument("existing, random for a drawn plan, or a plan file or timing sheet.", str, "NAME", "existing"),
        sampler=Argument("uniform or inverse-cdf.", str, "NAME", "uniform"),
        sample_share=Argument("The share of plans that are sampled.", float, "SHARE", limits=Limits(0, 1)),
    ),
    **chosen(SEARCH, "method", "replications", "constant"),
    **in_panel(
        "Two simulators",
        simulators=Argument("large, small (the --area alone) or both, chosen run by run.", str, "NAME", "large"),
        small_scenario=Argument("Your own .sumocfg of the area.", Path, "FILE", "cut for you"),
        paired_plans=Argument("Drawn plans that both run first.", int, "N", "2", limits=_COUNT),
        error_threshold=Argument(
            "The small one runs while its error is below this share.", float, "SHARE", "0.1", limits=Limits(0, 10**9)
        ),
        route_sensitivity=Argument(
            "The logit weight of a minute in the choice of route.", float, "PER_MIN", "1", limits=Limits(0, 60)
        ),
    ),
    "edit_model": Argument(
        "A Python file whose edit(model) is called once, or that function.", Path, "FILE", "", MODEL
    ),
    **chosen(SEARCH, "solver", "solver_option"),
    **_RUNNING,
    "units": UNITS,
}
_PROGRESS = {"progress": Argument("A function that gets `stage`, `done`, `total` and `best` after each run.")}

OPTIMIZE = {
    **chosen(OPTIONS, "scenario"),
    "out": Argument("The folder for the plan and the results.", Path, "DIR", "out; in Python, no files"),
    **OPTIONS,
    "resume": Argument("Carry on in --out.", bool, panel=RUNNING),
    "overwrite": Argument("Replace the results in --out.", bool, panel=RUNNING),
    "report": Argument("False leaves out report.html, which `write_report` can make later."),
    **_PROGRESS,
}
EVALUATE = {
    **chosen(OPTIONS, "scenario"),
    "plans": Argument("Plan files, timing sheets or UTDF files.", list[Path] | None),
    "replications": Argument("Seeds that every plan runs on.", int, "N", "10", limits=REPLICATIONS),
    **chosen(OPTIONS, "seed", "routes", "demands", "scale", "command", "walking_speed", *_MEASURED, *_RUNNING),
    "out": Argument("A folder for the tables, and a report with a column for each plan.", Path, "DIR", "no files"),
    "overwrite": Argument("Replace the comparison in --out.", bool),
    **chosen(OPTIONS, "units"),
    "min_green": Argument("The safety check reports shorter greens.", float, "SECONDS", "5", limits=_SIGNAL_TIME),
    **_PROGRESS,
}
INSPECT = {
    **chosen(OPTIONS, "scenario"),
    "export": Argument("Write the scenario to this folder, as tables for your own simulator.", Path, "DIR"),
    "alternatives": Argument("True gives a row for each signal's other phases instead, and why any is ruled out."),
    **chosen(OPTIONS, "seed", "routes", "demands", "scale", *_VARIES, "warm_up", "area", "run_timeout"),
}
COMPARE_SOLVERS = {
    "results": Argument("The --out of `optimize`, or a cell of a study.", Path, "RESULTS"),
    "solver": Argument(
        "A solver's name, and any KEY=VALUE options after it, with spaces. Repeatable.",
        list[str],
        "NAME",
        "all that work here",
    ),
    "out": Argument(
        "The folder for the table, the report and the subproblems.", Path, "DIR", "out; in Python, no files"
    ),
    "time_limit": Argument("A solve that takes longer has failed.", float, "SECONDS", "60", limits=_SIGNAL_TIME),
    "overwrite": Argument("Replace the comparison in --out.", bool),
    **in_panel(
        "If the search's inputs have moved, or were given in Python",
        scenario=Argument("Its scenario.", Path, "FILE"),
        edit_model=Argument("Its edit.", Path, "FILE"),
        objective=Argument("Its own objective.", Path, "FILE"),
        limits=Argument("Its limits.", Path, "FILE"),
        start=Argument("The plan that it started from.", Path, "FILE"),
    ),
    **_PROGRESS,
}
STUDY = {
    "study": Argument("A TOML file, or in Python a mapping: scenarios, seeds, options and grid.", Path, "STUDY"),
    "out": Argument("The folder for the tables and the cells.", Path, "DIR", "out"),
    "workers": Argument("Cells at a time.", int, "N", "one for each core", RUNNING, _WORKERS),
    "scheduler": Argument("Run the cells on this Dask scheduler.", str, "ADDRESS", panel=RUNNING),
    **_PROGRESS,
}
