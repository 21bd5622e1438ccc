"""Other days of a scenario that `import counts` wrote."""

import re
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree.ElementTree import Element

from so_pyomo.errors import InputError
from so_pyomo.files.tables.timestamps import Clock
from so_pyomo.formats.counts.reading import read_counts
from so_pyomo.scenarios.counted.days import KINDS, Asked, Days, choose_days, read_days
from so_pyomo.scenarios.counted.demand import Demand
from so_pyomo.scenarios.counted.kept import ALL_COUNTS, KIND, NETWORK, ROUTES
from so_pyomo.scenarios.counted.periods import Period
from so_pyomo.scenarios.counted.source import read_drivers
from so_pyomo.scenarios.counted.traffic import CountedTraffic, Day
from so_pyomo.scenarios.folder import RECORD, read_record, write_xml
from so_pyomo.scenarios.streets.graph import RoadGraph
from so_pyomo.simulators.sumo.read.scenario import Scenario, read_scenario


def keeps_counts(folder: Path) -> bool:
    return read_record(folder).get("kind") == KIND


def is_day(text: str) -> bool:
    return text in KINDS or bool(re.fullmatch(r"\d{4}-\d\d-\d\d", text))


class KeptDays:
    def __init__(self, folder: Path) -> None:
        record, self.file, graph = read_record(folder), folder / ALL_COUNTS, RoadGraph(folder / NETWORK)
        tables = {table.site.name: [table] for table in read_counts([self.file], Clock(), [])}
        try:
            self.period, days = Period(*record["period"]), record["days"]
            self.asked: Asked | None = list(map(date.fromisoformat, days)) if isinstance(days, list) else days
            movements = {j: {name: tuple(way) for name, way in own.items()} for j, own in record["movements"].items()}
            self.traffic = CountedTraffic(graph, {junction: tables[junction] for junction in movements}, movements)
            self.demand = Demand(self.traffic, read_drivers([folder / ROUTES]))
        except (KeyError, TypeError, AttributeError, ValueError):
            raise InputError(
                f"{folder / RECORD}: no longer fits the network or {ALL_COUNTS} beside it. Import the counts again."
            ) from None

    def days(self, asked: Asked | None) -> Days:
        return choose_days(self.traffic.counts, asked, self.period)

    def day(self, text: str) -> Day:
        """Give a date, or the mean of a kind of day."""
        return self.traffic.day(self.days(read_days(text)))

    def routes(self, day: Day, period: Period) -> Element:
        return self.demand.routes(day, day.covered(period, []))

    def scenario(self, path: Path, day: str, walking_speed_m_s: float) -> Scenario:
        """Read the scenario with the traffic of a date, or of a kind of day. Nothing is written beside it."""
        with TemporaryDirectory(prefix="so-pyomo-") as scratch:
            write_xml(routes := Path(scratch, ROUTES), self.routes(self.day(day), self.period))
            return read_scenario(path, (), walking_speed_m_s, routes).holding(routes, day, self.file)
