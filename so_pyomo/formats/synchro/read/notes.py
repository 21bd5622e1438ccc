"""What an import leaves out or doubts, gathered by kind."""

from so_pyomo.errors import InputError
from so_pyomo.formats.synchro.read.utdf import Table, Utdf

# By section and record: the value that changes nothing, and what is lost with any other.
_NOT_IMPORTED = {
    ("Lanes", "Peds"): (0, "pedestrians, who are not simulated on the roads"),
    ("Lanes", "Bicycles"): (0, "bicycles"),
    ("Lanes", "BusStops"): (0, "bus stops"),
    ("Lanes", "ParkingManeuvers"): (0, "parking"),
    ("Lanes", "IdealFlow"): (1900, "saturation flows, which SUMO's drivers set"),
    ("Lanes", "Midblock"): (0, "the share of traffic from mid-block"),
    ("Lanes", "Add Lanes"): (0, "Add Lanes. Only a free turn gets a lane of its own to enter"),
    ("Lanes", "DetectDelay1"): (0, "detectors' delay times"),
    ("Lanes", "DetectExtend1"): (0, "detectors' extend times"),
    ("Lanes", "SwitchPhase"): (0, "detectors' switch phases"),
    ("Links", "Grade"): (0, "grades"),
    ("Links", "TWLTL"): (0, "two-way left-turn lanes"),
    ("Phases", "TimeToReduce"): (0, "gap reduction"),
}
_ASSUMED = (
    "Assumed: feet, mph, offsets to the start of green, and fixed time unless Recall says otherwise. "
    "To change that, edit and import a copy of synchro.utdf, which combines"
)


class Notes:
    def __init__(self) -> None:
        self._places: dict[str, dict[str, None]] = {}

    def add(self, text: str, place: str) -> None:
        self._places.setdefault(text, {})[place] = None

    def add_not_imported(self, file: Utdf, nodes: list[str]) -> None:
        if file.encoding_guessed:
            self.add("Not UTF-8. If names look wrong, save the file as UTF-8. It was read as", "Windows-1252")
        for section in file.other_sections:
            self.add("Not imported: sections", section)
        for column in sorted(file.other_columns):
            self.add("Not imported: numbers in columns that UTDF does not have", column)
        if file.separate_files:
            self.add(_ASSUMED, ", ".join(path.name for path in file.separate_files))
        for (section, record), (neutral, what) in _NOT_IMPORTED.items():
            for table in (file.table(section, node) for node in nodes):
                if not all(_is(table, record, column, neutral) for column in table.columns(record)):
                    self.add(f"Not imported: {what}. Nodes", table.node)

    def lines(self) -> list[str]:
        return [f"{text}: {', '.join(places)}." for text, places in sorted(self._places.items())]


def _is(table: Table, record: str, column: str, value: float) -> bool:
    try:
        return table.number(record, column) == value
    except InputError:  # a value that is not imported need not be valid
        return table.written(record, column).lower() in ("false", "no")
