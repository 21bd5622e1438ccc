"""The percentages of [Lanes], which people and spreadsheets also write with a percent sign or as factors."""

from dataclasses import replace

from so_pyomo.files.tables.workbook import StoredNumber
from so_pyomo.formats.synchro.read.notes import Notes
from so_pyomo.formats.synchro.read.utdf import Table

# Judgements. From 2 up, a small Growth may as well be the percentage that is added as a factor.
_GROWTH_FACTORS = (0.5, 2)
_LEAST_GROWTH, _USUAL_LEAST_GROWTH, _MOST_GROWTH = 20, 50, 500
_LEAST_HEAVY = 0.1  # percent: an hour's count cannot show fewer than one in a thousand
_LEAST_PHF = 0.25  # the whole hour's traffic comes in one quarter


def read_growth(table: Table, column: str, notes: Notes) -> float:
    """Read the factor by which the movement's Volume is multiplied."""
    value, has_sign = _percentage(table, "Growth", column, 100, _MOST_GROWTH)
    if not has_sign and _GROWTH_FACTORS[0] <= value < _GROWTH_FACTORS[1]:
        notes.add(f"Looks wrong: Growth is a percentage, so {value:g} is read as {100 * value:g}%. Nodes", table.node)
        return value
    if value < _LEAST_GROWTH:
        cure = "Give the percentage of the Volume to simulate, such as 105 for 5% more."
        raise table.error("Growth", column, f"would leave {value:g}% of the traffic. {cure}")
    if value < _USUAL_LEAST_GROWTH:
        notes.add(f"Looks wrong: Growth leaves {value:g}% of the traffic. Nodes", table.node)
    return value / 100


def read_heavy_share(table: Table, column: str, notes: Notes) -> float:
    """Read the share of heavy vehicles in the movement, from 0 to 1."""
    record = "HeavyVehicles"
    value, has_sign = _percentage(table, record, column, 0, 100)
    may_hide_sign = isinstance(table.written(record, column), StoredNumber)  # a workbook stores 25% as 0.25
    if may_hide_sign and value == 1:
        notes.add(f"A workbook's {record} of 1 or 100% is read as 1%. For all vehicles, write 100. Nodes", table.node)
    if has_sign or not 0 < value < 1:
        return value / 100
    if value < _LEAST_HEAVY:
        notes.add(f"Looks wrong: {record} is a percentage, so {value:g} is read as {100 * value:g}%. Nodes", table.node)
        return value
    if may_hide_sign:
        raise table.error(record, column, f"could be {value:g}% or {value:.0%}. Save the sheet as CSV, with % signs.")
    if any(_percentage(table, record, other, 0, 100)[0] > 1 for other in table.columns(record)):
        return value / 100
    raise table.error(record, column, f"{value:g} could be a percentage or a share. Write {value:g}% or {value:.0%}.")


def read_peak_hour_factor(table: Table, column: str, notes: Notes) -> float:
    """Read the hour's volume over four times its busiest quarter's. A blank takes the PHF of [Network], or else 1."""
    node = table.node
    if not table.text("PHF", column):
        table, column = table.file.table("Network"), "DATA"
    if not (text := table.text("PHF", column)):
        return 1.0
    value = replace(table.record("PHF", column), fields={column: text.removesuffix("%").rstrip()}).number(column)
    is_percentage = text.endswith("%") or value >= 100 * _LEAST_PHF
    if not _LEAST_PHF <= (factor := value / 100 if is_percentage else value) <= 1:
        raise table.error("PHF", column, f"cannot be {text}. Give a factor from {_LEAST_PHF} to 1, such as 0.92.")
    if is_percentage and not text.endswith("%"):
        notes.add(f"Looks wrong: PHF is a factor, so {value:g} is read as {factor:g}. Nodes", node)
    return factor


def _percentage(table: Table, name: str, column: str, default: float, most: float) -> tuple[float, bool]:
    """Read a cell's number, and whether a percent sign follows it."""
    if not (text := table.text(name, column)).endswith("%"):
        return table.number(name, column, default, high=most), False
    value = replace(table.record(name, column), fields={column: text[:-1].rstrip()}).number(column)
    if not 0 <= value <= most:
        raise table.error(name, column, f"cannot be {text}. Give a percentage from 0 to {most}.")
    return value, True
