"""The values that a column can have, and those that it usually has."""

from collections.abc import Sequence
from typing import NamedTuple

from so_pyomo.files.tables.row import DECIMAL_OR_THOUSANDS, Row


class PlausibleRange(NamedTuple):
    unit: str
    least: float
    usual_least: float
    usual_most: float
    most: float


# Judgements. The usual range is narrow enough to show a wrong unit, such as m/s, km or hours. The outer one takes in
# what SUMO scenarios hold, such as lanes of 0.1 m and placeholder greens of days, so that an export reads back.
_FLOW = PlausibleRange("veh/h", 0, 1, 4_000, 100_000)
_RANGES = {
    "saturation_veh_h": PlausibleRange("veh/h", 10, 500, 3_000, 100_000),
    "entering_veh_h": _FLOW,
    "flow_veh_h": _FLOW,
    "speed_km_h": PlausibleRange("km/h", 0.1, 15, 150, 1_000),
    "length_m": PlausibleRange("m", 0.01, 2, 10_000, 1_000_000),
    "period_min": PlausibleRange("min", 0.01, 5, 1_440, 1_000_000),
    "duration_s": PlausibleRange("s", 0.01, 1, 300, 10_000_000),
    "min_duration_s": PlausibleRange("s", 0, 1, 300, 10_000_000),
    "max_duration_s": PlausibleRange("s", 0, 1, 600, 10_000_000),
    "offset_s": PlausibleRange("s", -1e10, -600, 600, 1e10),
    "travel_s": PlausibleRange("s", 0, 1, 900, 100_000),
}
_CROSSING = PlausibleRange("m", 0.1, 2, 60, 500)


def question_values(rows: Sequence[Row], of_crossings: bool = False) -> list[str]:
    """Return a warning for each column with unusual values. A value that cannot be meant raises InputError."""
    notes = []
    for column, limits in ({"length_m": _CROSSING} if of_crossings else _RANGES).items():
        given = [row for row in rows if column in row.fields and row.entry(column)]
        if limits is _FLOW and any(row.number(column) >= limits.usual_least for row in given):
            limits = limits._replace(usual_least=0)  # one rare turn is usual, but all of them that low are in veh/s
        if odd := [(row, remark) for row in given if (remark := _remark(row, column, limits))]:
            (row, remark), more = odd[0], len(odd) - 1
            if more:
                remark += f" Check {more} more {'row' if more == 1 else 'rows'} too, from row {odd[1][0].line}."
            notes.append(row.about(column, remark))
    return notes


def _remark(row: Row, column: str, limits: PlausibleRange) -> str | None:
    text, value = row.text(column), row.number(column)
    if value <= 0 <= limits.least:  # whether it may be 0 is for the table's reader to say
        return None
    read = f"'{text}' is read as {value:g} {limits.unit}"
    in_thousands = DECIMAL_OR_THOUSANDS.fullmatch(text) and 0 < 1000 * value <= limits.usual_most
    cure = f"If you mean {1000 * value:g}, write it so." if in_thousands else "Check the number and its unit."
    if not limits.least <= value <= limits.most:
        raise row.error(column, f"{read}, but must be from {limits.least:,.11g} to {limits.most:,.11g}. {cure}")
    if not limits.usual_least <= value <= limits.usual_most:
        return f"{read}, and {limits.usual_least:,g} to {limits.usual_most:,g} is usual. {cure}"
    return f"{read}. {cure}" if in_thousands else None
