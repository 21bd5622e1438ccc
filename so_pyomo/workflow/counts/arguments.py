"""The arguments of `import counts`."""

from pathlib import Path
from typing import Literal

from so_pyomo.arguments import DATE_ORDERS, Argument
from so_pyomo.formats.synchro.arguments import IMPORT

IMPORT_COUNTS = {
    "files": Argument("Turning counts, as CSV, .xls, .xlsx or SUMO's edgeRelations.", list[Path], "FILE..."),
    "network": Argument("A SUMO network or scenario, the folder of an import, or an .osm map.", Path, "NET"),
    "out": IMPORT["out"],
    "timings": Argument("A timing sheet with the signals' existing plans.", Path, "FILE"),
    "period": Argument("The part of the day, such as 08:00-09:00.", str, "FROM-TO", "the whole day"),
    "days": Argument(
        "The dates to average, such as 2020-01-14,2020-01-15; or weekday, saturday or sunday.", str, "LIST", "weekday"
    ),
    "match": Argument(
        "Place a count, by its place or its file. NAME:NB=ROAD gives one approach its road. Repeat it for each.",
        list[str],
        "NAME=JUNCTION",
    ),
    "date_order": Argument("How to read a date such as 03/04/05.", Literal[DATE_ORDERS]),
    "time_zone": Argument("Turn times in UTC, or with an offset, into this zone's: America/Detroit.", str, "NAME"),
    "utc": Argument("Times that state no offset are in UTC too.", bool),
    "left_hand": Argument("On the map, traffic drives on the left.", bool),
    "simulate": IMPORT["simulate"],
    "overwrite": IMPORT["overwrite"],
}
