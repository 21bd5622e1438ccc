"""The arguments of `import synchro` and `export synchro`."""

from pathlib import Path

from so_pyomo.arguments import WALKING_SPEEDS, Argument, Limits

MOST_SIMULATED = 25_000  # vehicles: a judgement, for a run of up to half a minute

IMPORT = {
    "file": Argument("Synchro's combined UTDF file, or the folder of its five separate files.", Path, "FILE"),
    "out": Argument("The folder for the scenario.", Path, "DIR", "scenario"),
    "nodes": Argument("Only these junctions, with stubs for their side streets.", str, "ID,ID", "all"),
    "minutes": Argument("How long the counted flows last.", float, default="60", limits=Limits(1, 1440)),
    "walking_speed": Argument(
        "For crossings, if the file has no PedSpeed.", float, "M/S", "1.07", limits=WALKING_SPEEDS
    ),
    "left_hand": Argument("Traffic drives on the left.", bool),
    "simulate": Argument(f"Check the counts in SUMO even if there are over {MOST_SIMULATED:,} vehicles.", bool),
    "overwrite": Argument("Replace an earlier import in that folder.", bool),
}
EXPORT = {
    "results": Argument("The --out of a search on an imported scenario.", Path, "RESULTS"),
    "out": Argument("The UTDF file to write.", Path, "FILE", "tuned.csv"),
    "scenario": Argument("The imported scenario's folder, if it has moved since the search.", Path, "DIR"),
    "sheet": Argument("A timing sheet to export in place of the search's.", Path, "FILE"),
    "overwrite": Argument("Replace an earlier export of that name.", bool),
}
