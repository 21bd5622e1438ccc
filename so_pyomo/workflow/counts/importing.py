"""`import counts`."""

import shutil
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

import pandas as pd

from so_pyomo.arguments import documented
from so_pyomo.control.program import GUESSED
from so_pyomo.errors import InputError
from so_pyomo.files.output import write_csv, write_json, write_text
from so_pyomo.files.tables.timestamps import Clock
from so_pyomo.formats.counts.reading import read_counts
from so_pyomo.formats.synchro.arguments import MOST_SIMULATED
from so_pyomo.formats.synchro.importing import SOURCE
from so_pyomo.formats.synchro.programs import step_s_for
from so_pyomo.formats.timing_sheet.existing import read_existing_plans
from so_pyomo.formats.timing_sheet.table import timing_sheet_table
from so_pyomo.scenarios.counted.days import choose_days, read_days
from so_pyomo.scenarios.counted.demand import Demand
from so_pyomo.scenarios.counted.kept import ADDITIONAL, ALL_COUNTS, CONFIG, KIND, NETWORK, ROUTES, all_counts_table
from so_pyomo.scenarios.counted.periods import WHOLE_DAY, Period, read_period
from so_pyomo.scenarios.counted.placing import place_counts
from so_pyomo.scenarios.counted.source import Source, read_source
from so_pyomo.scenarios.counted.traffic import CountedTraffic
from so_pyomo.scenarios.folder import NOTES, RECORD, configuration, publish, read_record, require_free, write_xml
from so_pyomo.scenarios.streets.graph import RoadGraph
from so_pyomo.simulators.sumo.measure.turning import FILLING_S
from so_pyomo.simulators.sumo.read.counts import counts_file
from so_pyomo.simulators.sumo.read.scenario import Scenario, read_scenario
from so_pyomo.simulators.sumo.simulator import SumoSimulator
from so_pyomo.stored.sheet_columns import EXISTING_COLUMNS
from so_pyomo.traffic.counts import Count, counts_table
from so_pyomo.workflow.counts.arguments import IMPORT_COUNTS
from so_pyomo.workflow.counts.matches import Matches, Pairs
from so_pyomo.workflow.counts.signals import SignalFiles
from so_pyomo.workflow.counts.wording import assumptions, day_notes, signal_notes

COUNTS, MATCHES, GUESSES = counts_file(Path(CONFIG)).name, "matches.csv", "guessed_timings.csv"
_OUTPUTS = (NETWORK, ADDITIONAL, ROUTES, COUNTS, ALL_COUNTS, MATCHES, GUESSES, SOURCE, RECORD, NOTES, CONFIG)
_OF_SYNCHRO = ("nodes", "left_hand", "units")  # what an export and a report need of an earlier import's record


@dataclass(frozen=True)
class ImportedCounts:
    scenario: Path  # the .sumocfg
    period: str  # such as 08:00-09:00
    days: list[date] = field(repr=False)  # whose mean is the traffic
    left_out: dict[date, str] = field(repr=False)  # the other days of their kind, each with the reason
    peak_hours: dict[str, float] = field(repr=False)  # each with its vehicles, added up over the junctions
    matches: pd.DataFrame = field(repr=False)  # a row for each count and approach
    notes: list[str] = field(repr=False)  # what was not imported, and what looks wrong
    counts: pd.DataFrame = field(repr=False)  # a row for each counted movement


@documented(IMPORT_COUNTS)
def import_counts(
    files: str | Path | Iterable[str | Path],
    network: str | Path,
    out: str | Path,
    *,
    timings: str | Path | None = None,
    period: str | None = None,
    days: str | date | Iterable[str | date] | None = None,
    match: Pairs = (),
    date_order: str | None = None,
    time_zone: str | None = None,
    utc: bool = False,
    left_hand: bool = False,
    simulate: bool = False,
    overwrite: bool = False,
) -> ImportedCounts:
    """Make a SUMO scenario whose traffic follows turning counts."""
    paths = list(dict.fromkeys(map(Path, [files] if isinstance(files, str | Path) else files)))
    if not paths:
        raise InputError("Give at least one file of counts.")
    asked_period, asked = None if period is None else read_period(period), None if days is None else read_days(days)
    clock, folder, notes = Clock(date_order, time_zone, utc), Path(out), list[str]()
    with tempfile.TemporaryDirectory(prefix="so-pyomo-") as temporary:
        source = read_source(Path(network), draft := Path(temporary), left_hand)
        require_free(folder, _OUTPUTS, [*paths, *source.files, *map(Path, filter(None, [timings]))], overwrite)
        tables = read_counts(paths, clock, notes, asked if isinstance(asked, list) else ())
        graph, signals = RoadGraph(source.network), SignalFiles(source.network, source.additional)
        if not graph.signal_at:
            raise InputError(f"{source.path}: has no traffic signals. Add some, in netedit or on the map.")
        write_xml(draft / NETWORK, signals.network)
        matches = Matches(graph, draft / NETWORK, source.map_nodes or {}, [table.site for table in tables], match)
        placed = place_counts(graph, tables, matches.by_site, matches.approaches, notes)
        traffic = CountedTraffic(graph, placed.counts, placed.movements)
        day = traffic.day(choose_days(traffic.counts, asked, asked_period or WHOLE_DAY))
        span, demand = day.covered(asked_period, notes), Demand(traffic, source.drivers)
        if not (counts := traffic.checked_counts(day, span)):
            raise InputError(f"No vehicle was counted in {span}. Choose another --period or other --days.")
        write_xml(draft / ROUTES, demand.routes(day, span))
        write_csv(draft / COUNTS, counts_table(counts, []))
        counted = set(placed.matches.signal.dropna())
        signals.mark_uncounted(counted)
        if source.map_nodes is not None:
            signals.mark(GUESSED, "true", counted)
        scenario = _written(draft, source, signals, span)
        if timings is not None:
            scenario = _with_timings(Path(timings), scenario, source, signals, matches, span, notes)
        notes += [
            *traffic.notes,
            *day_notes(day, span, demand.barred(day)),
            *signal_notes(scenario, graph, draft / ROUTES),
        ]
        write_csv(draft / COUNTS, table := _checked(scenario, counts, simulate))
        write_csv(draft / ALL_COUNTS, all_counts_table(traffic.delivered))
        write_csv(draft / MATCHES, placed.matches)
        if guessed := {name: program for name, program in scenario.programs.items() if program.is_on(GUESSED)}:
            sheet = timing_sheet_table(guessed, {}, SumoSimulator(scenario).geometry(), {})
            write_csv(draft / GUESSES, sheet[EXISTING_COLUMNS])
        record: dict[str, object] = {"kind": KIND, "files": [path.name for path in paths], "period": list(span)}
        record |= {"days": list(map(str, asked)) if isinstance(asked, list) else asked, "movements": placed.movements}
        write_json(
            draft / RECORD, record | _of_synchro(source, draft) | {"assumptions": assumptions(day, span, source)}
        )
        write_text(draft / NOTES, "".join(f"{note}\n" for note in notes))
        publish(draft, folder, _OUTPUTS)
    peaks = {str(hour): round(float(hour.mean_per_h(day.totals))) for hour in day.peak_hours()}
    found = day.days.used, day.days.left_out, peaks, placed.matches, notes, table
    return ImportedCounts(folder / CONFIG, str(span), *found)  # type: ignore[arg-type]


def _written(draft: Path, source: Source, signals: SignalFiles, period: Period) -> Scenario:
    write_xml(draft / NETWORK, signals.network)
    files = {"net-file": NETWORK, "route-files": ROUTES}
    if len(signals.additional):
        write_xml(draft / ADDITIONAL, signals.additional)
        files["additional-files"] = ADDITIONAL
    times = {"begin": 60 * period.begin_min, "end": 60 * period.end_min}
    write_xml(draft / CONFIG, configuration({**files, **times, **source.options}))
    return read_scenario(draft / CONFIG)


def _with_timings(
    path: Path,
    scenario: Scenario,
    source: Source,
    signals: SignalFiles,
    matches: Matches,
    period: Period,
    notes: list[str],
) -> Scenario:
    plan = read_existing_plans(path, scenario, SumoSimulator(scenario).geometry(), matches.signal)
    notes += plan.warnings
    signals.run(scenario, plan.programs)
    if (step_s := min(map(step_s_for, plan.programs.values()))) < scenario.step_s:
        source.options["step-length"] = f"{step_s:g}"
    return _written(scenario.path.parent, source, signals, period)


def _checked(scenario: Scenario, counts: list[Count], simulate: bool) -> pd.DataFrame:
    """Hold the counts against one run of their hour."""
    if (begin_s := counts[0].begin_s) is not None and (end_s := counts[0].end_s):
        begin_s = max(begin_s - FILLING_S, scenario.begin_s)
        options = scenario.options | {"begin": f"{begin_s:g}"}
        scenario = replace(scenario, begin_s=begin_s, end_s=end_s, cap_s=end_s, options=options)
    # A vehicle passes about two counted stop lines.
    if not simulate and sum(count.count_veh_h for count in counts) > 2 * MOST_SIMULATED:
        return counts_table(counts, [])
    return counts_table(counts, [SumoSimulator(scenario).run({}, 0, "survey")])


def _of_synchro(source: Source, draft: Path) -> dict[str, object]:
    """Keep the file that a network came from, so that plans can still be exported."""
    if not (utdf := source.path.with_name(SOURCE)).is_file():
        return {}
    shutil.copyfile(utdf, draft / SOURCE)
    return {name: value for name, value in read_record(utdf.parent).items() if name in _OF_SYNCHRO}
