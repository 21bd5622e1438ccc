"""The arguments of the fleet's public functions and classes. `--help` reads them too, so nothing heavy is imported."""

from pathlib import Path
from typing import Literal

from so_pyomo.arguments import DATE_ORDERS, Argument, in_panel

CONTROLLERS = ("none", "static", "time", "event")
TUNABLE = ("time", "event")
SEARCHES = ("both", "greedy", "random")
CLOCKS = ("variation", "standard")
METHODS = ("value-iteration", "policy-iteration", "lp")
DURATION_UNITS = ("milliseconds", "seconds", "minutes", "hours")

_FLEET = {"fleet": Argument("The Fleet: its vehicles, regions and demand.")}
_WEIGHT = "The weight of lost requests against empty driving."
_REGIONS = Argument("The regions' names.")
_EFFORT = Argument("Simulate this many times as much as usual.", float, default="1.0")
_CLOCK = Argument(
    "The Standard Clock, or its variation with fewer fictitious events.", Literal[CLOCKS], default="variation"
)
_SEED = Argument("The same seed gives the same result.", int, default="1")

INTERVAL = {
    "requests_per_hour": Argument("The rate of requests between each two regions."),
    "travel_minutes": Argument("The mean time of a trip between them, full or empty."),
    "hours": Argument("How long the interval lasts. A fleet's only interval needs none."),
    "profile": Argument("How demand moves inside it: a row of factors, by origin, for each of some equal steps."),
}
VARIATION = {
    "day_cv": Argument("The SD of the factor that is drawn for each day.", default="0.0"),
    "hour_cv": Argument("Likewise for each hour.", default="0.0"),
    "region_cv": Argument("Likewise for each hour in each region.", default="0.0"),
    "burst_cv": Argument("Likewise for each quarter of an hour in each region.", default="0.0"),
}
FLEET = {
    "vehicles": Argument("How many vehicles there are."),
    "weight": Argument(f"{_WEIGHT} Above 0, and at most 1."),
    "regions": _REGIONS,
    "intervals": Argument("An Interval for each part of the cycle. A cycle of a week starts on Monday at 00:00."),
    "variation": Argument("A Variation, if demand is burstier than the paper's Poisson process."),
    "records": Argument("How `from_trips` read and grouped the records, for `replay` and `size`."),
}
RULE_PARAMETERS = in_panel(
    "Rule",
    levels=Argument("The level of each region, such as 5,3,4.", str, "N,N,..."),
    reserve=Argument("Idle vehicles that a region never sends away.", int),
    threshold=Argument("Event-driven: act when more than this many are missing.", int),
    every_minutes=Argument("Time-driven: act this often.", float),
    empty_per_hour=Argument("Static: the rate of empty trips, by origin and destination."),
)
RULE = {
    "controller": Argument(f"One of {', '.join(CONTROLLERS)}."),
    "regions": _REGIONS,
    **RULE_PARAMETERS,
    "restrictions": Argument("Bans, caps and costs of moves, as an edit gives them and rule.json holds them."),
}

EDIT = in_panel(
    "Rule",
    edit_model=Argument("A Python file whose edit(model) changes the Pyomo model, or that function.", Path, "FILE"),
)
EDITABLE = {**_FLEET, **EDIT}
DISPATCH = {
    **_FLEET,
    "rule": Argument("A time-driven or event-driven Rule."),
    "idle": Argument("The vehicles idle in each region, as a list or a mapping by region."),
    "inbound": Argument("Likewise those driving to each region, full or empty."),
    "hour": Argument("The hours since the first interval began: Monday 00:00 if the cycle is a week."),
    **EDITABLE,
}
WHICH_RULE = in_panel(
    "Rule",
    controller=Argument("Untuned unless --rule is given. Default: none.", Literal[CONTROLLERS]),
    rule=Argument("A Rule, such as that of `tune` or `size`."),
)
RUNS = in_panel(
    "Runs",
    hours=Argument("Hours per replication. Default: about 200,000 requests.", float),
    warm_up_hours=Argument("Hours to run before measuring.", float),
    replications=Argument("Independent runs.", int, default="20"),
    clock=_CLOCK,
    seed=_SEED,
)
SIMULATE = {
    **_FLEET,
    **WHICH_RULE,
    **EDIT,
    **RUNS,
    "progress": Argument("A function that is called with the share of the runs that is done."),
}
TUNE = {
    **_FLEET,
    **in_panel(
        "Search",
        controller=Argument("What triggers the moves.", Literal[TUNABLE], default="event"),
        search=Argument("`both` is the random search, then the greedy one.", Literal[SEARCHES], default="both"),
        paper=Argument("Only the paper's parameters: no reserve, and even levels if time-driven.", bool),
    ),
    **EDIT,
    **in_panel("Runs", effort=_EFFORT, clock=_CLOCK, seed=_SEED),
    "progress": Argument("A function that is called with the share of the tuning that is done."),
}
SIZE = {
    **_FLEET,
    **in_panel(
        "Search",
        target_share=Argument("The share of requests to serve.", float, default="0.95"),
        controller=Argument("`time` and `event` are tuned for each size.", Literal[CONTROLLERS], default="event"),
        trips=Argument("Records whose replay must meet the target too. Default: the fleet's own.", list[Path], "FILE"),
    ),
    **EDIT,
    **in_panel("Runs", effort=_EFFORT, seed=_SEED),
    "progress": Argument("A function that is called with each size before it is tried."),
}
_METHOD = Argument("The last two are the paper's, and slower.", Literal[METHODS], default="value-iteration")
OPTIMAL = {**_FLEET, **in_panel("Search", method=_METHOD)}
_TRIPS = Argument("One or more files of trip records: CSV, Parquet, .xlsx, .gz or .zip.", list[Path], "TRIPS...")
_ZONE_TABLE = in_panel(
    "Regions",
    zones=Argument("A table of each zone's region.", Path, "FILE"),
    zone_column=Argument("The zone, in the --zones table.", str, "NAME"),
    region_column=Argument("Its region, in that table.", str, "NAME"),
)
READING = {
    **in_panel(
        "Demand",
        min_minutes=Argument("Drop shorter trips.", float, default="1.0"),
        max_minutes=Argument("Drop longer trips.", float, default="180.0"),
    ),
    **in_panel(
        "Columns",
        pickup_column=Argument("When a trip starts.", str, "NAME"),
        dropoff_column=Argument("When it ends.", str, "NAME"),
        pickup_date_column=Argument("The date of the start, if its time has none.", str, "NAME"),
        dropoff_date_column=Argument("Likewise of the end. Default: the start's, or the next.", str, "NAME"),
        duration_column=Argument("How long it takes.", str, "NAME"),
        origin_column=Argument("The zone where it starts.", str, "NAME"),
        destination_column=Argument("The zone where it ends.", str, "NAME"),
        coordinate_columns=Argument("Where it starts and ends, in degrees.", str, "LAT,LON,LAT,LON"),
    ),
    **in_panel(
        "Spelling",
        duration_unit=Argument(
            "If the column's name does not say. Of 6:40, the first part's.", Literal[DURATION_UNITS]
        ),
        date_order=Argument("How to read a date such as 03/04/05.", Literal[DATE_ORDERS]),
        time_zone=Argument("Turn times in UTC, or with an offset, into this zone's: Europe/Warsaw.", str, "NAME"),
        utc=Argument("Times that state no offset are in UTC too.", bool),
        encoding=Argument("Of text that is not Unicode, such as cp1250.", str, "NAME"),
    ),
}
FROM_TRIPS = {
    "path": _TRIPS,
    **in_panel("Regions", regions=Argument("Group the coordinates or zones into this many regions.", int, "N")),
    **_ZONE_TABLE,
    **in_panel(
        "Demand",
        scale=Argument("Multiply the demand: 10 for a 10% sample.", float, default="1.0"),
        start_hours=Argument("The hours of the day at which intervals start.", str, "0,H,..."),
        days=Argument("The days that the records cover. Default: from the times.", float),
        mean_day=Argument("The paper's model: all days as one, with Poisson requests.", bool),
    ),
    **in_panel(
        "Fleet",
        vehicles=Argument("Default: 1.5 times those busy at the peak.", int),
        weight=Argument(_WEIGHT, float, default="0.7"),
    ),
    **READING,
}
REPLAY = {
    **_FLEET,
    "trips": _TRIPS,
    **WHICH_RULE,
    **EDIT,
    **in_panel("Demand", scale=Argument("Play each trip this many times. Default: as in `from-trips`.", float)),
    **_ZONE_TABLE,
    **in_panel("Runs", seed=_SEED),
    "reading": Argument(f"Options of `from_trips`, in place of those saved in the fleet: {', '.join(READING)}."),
}
