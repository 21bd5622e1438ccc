"""The turning counts that lie beside a scenario."""

from pathlib import Path

from so_pyomo.files.tables.spreadsheet import read_table
from so_pyomo.traffic.counts import Count

_REQUIRED = [name for name in Count._fields if name not in Count._field_defaults]


def counts_file(scenario: Path) -> Path:
    return scenario.with_suffix(".counts.csv")


def read_counts(scenario: Path) -> tuple[Count, ...]:
    if not (path := counts_file(scenario)).is_file():
        return ()
    counts = []
    for row in read_table(path, _REQUIRED, list(Count._field_defaults)):
        if (count_veh_h := row.number("count_veh_h")) < 0:
            raise row.error("count_veh_h", "is negative. Give 0 or more.")
        node, movement, road, next_road = map(row.text, _REQUIRED[:4])
        count = Count(node, movement, road, next_road, count_veh_h, row.text("via"))
        if row.entry("begin_s") or row.entry("end_s"):
            count = count._replace(begin_s=row.number("begin_s"), end_s=row.number("end_s"))
            if row.number("end_s") <= row.number("begin_s"):
                raise row.error("end_s", "is not after begin_s. Correct one, or empty both.")
        counts.append(count)
    return tuple(counts)
