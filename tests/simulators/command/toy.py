"""The `tables` example, whose simulator answers in a few milliseconds."""

import json
import shlex
import sys
from pathlib import Path

import so_pyomo

FOLDER = Path(so_pyomo.__file__).parent.parent / "data" / "tables"
EVERYTHING = "splits,cycle,offsets"


def python_command(*words):
    return shlex.join([sys.executable, "-S", *map(str, words), "{plan}", "{seed}"])


COMMAND = python_command(FOLDER / "simulate.py")


def optimize(**options):
    return so_pyomo.optimize(FOLDER, **{"command": COMMAND, "budget": 5, "validate": 0, "report": False, **options})


class Timings:
    """A plan as the journal holds it."""

    def __init__(self, plan):
        self.green = {(name, i): s for name, timing in plan.items() for i, s in enumerate(timing["durations_s"])}
        self.cycle = {name: sum(timing["durations_s"]) for name, timing in plan.items()}
        self.offset = {name: timing["offset_s"] for name, timing in plan.items()}


def proposed_plans(out):
    """Every plan that was run, but for the existing one."""
    entries = map(json.loads, (out / "journal.jsonl").read_text().splitlines())
    return [Timings(entry["plan"]) for entry in entries if entry.get("plan")]
