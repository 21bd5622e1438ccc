"""The arguments of `schedule`."""

from pathlib import Path

from so_pyomo.arguments import Argument, Limits, in_panel
from so_pyomo.workflow.choices.arguments import OPTIMIZE

MOST_PLANS, DAYS_CHECKED = 12, 5

SCHEDULE = {
    **{name: argument for name, argument in OPTIMIZE.items() if name != "command"},
    "scenario": Argument("A .sumocfg with a day of traffic, as `import counts` writes it.", Path, "SCENARIO"),
    "budget": OPTIMIZE["budget"]._replace(text="Runs for all the plans together, with one of each kind of whole day."),
    "coordination": OPTIMIZE["coordination"]._replace(default="free in light traffic, where that is better"),
    "validate": OPTIMIZE["validate"]._replace(
        text="Whole days on which the old and the new schedule are compared. 0 skips that.", default=str(DAYS_CHECKED)
    ),
    **in_panel(
        "Schedule",
        plans=Argument("The number of plans.", int, "N", "chosen for you", limits=Limits(1, MOST_PLANS, whole=True)),
        at=Argument("The times of change, such as 06:30,09:30.", str, "TIMES", "chosen for you"),
        edit_schedule=Argument("A Python file whose edit(model) changes the division of the day.", Path, "FILE"),
    ),
}
