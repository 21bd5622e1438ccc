"""A SUMO scenario, read once."""

import gzip
import os
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from so_pyomo.control.program import WALKING_SPEED, WALKING_SPEED_M_S, Program
from so_pyomo.control.safety.shared_lanes import with_shared_lanes
from so_pyomo.errors import InputError
from so_pyomo.files.watch import stamp
from so_pyomo.simulators.sumo.read.config import OTHER_INPUTS, XML_INPUTS, Config, is_on, read_config, root_tag
from so_pyomo.simulators.sumo.read.counts import read_counts
from so_pyomo.simulators.sumo.read.demand import DemandReader
from so_pyomo.simulators.sumo.read.inputs import InputFile, InputReader, Visitor, fingerprint, require_file
from so_pyomo.simulators.sumo.read.logics import Logic, LogicsReader, runs_as_fixed_time
from so_pyomo.simulators.sumo.read.meso import NO_EFFECT, MesoReader
from so_pyomo.simulators.sumo.read.network.close_signals import close_signals
from so_pyomo.simulators.sumo.read.network.conflicts import ConflictsReader
from so_pyomo.simulators.sumo.read.network.footways import Footways, FootwaysReader
from so_pyomo.simulators.sumo.read.network.roads import Roads, RoadsReader
from so_pyomo.simulators.sumo.read.network.shared_lanes import Upstream
from so_pyomo.simulators.sumo.read.stand_ins import WithoutStandIns
from so_pyomo.simulators.sumo.read.travellers import Travellers, TravellersReader
from so_pyomo.simulators.sumo.read.wauts import ProgramSwitch
from so_pyomo.simulators.sumo.read.xml_stream import read_events, seconds, time_text
from so_pyomo.traffic.counts import Count, time_of_day


@dataclass(frozen=True)
class Scenario:
    path: Path
    programs: dict[str, Program] = field(repr=False)  # what really runs at each signal
    roads: Roads = field(repr=False)
    footways: Footways = field(repr=False)  # empty without persons
    travellers: Travellers = field(repr=False)
    begin_s: float
    end_s: float | None
    step_s: float
    cap_s: float  # no run goes on past this: the end, if there is one
    last_due_s: float  # the end, or else the last departure
    random_flows_end_s: float
    files: tuple[Path, ...]  # every input, includes too
    fingerprints: dict[str, str]  # a hash of each file's content, by its path from the scenario's folder
    notes: tuple[str, ...]  # for the user: settings of the scenario that runs do not follow
    options: dict[str, str] = field(repr=False)  # SUMO's options, with the aliases of `inputs` as file names
    inputs: tuple[InputFile, ...] = field(repr=False)
    logics: dict[str, Logic] = field(repr=False, compare=False)
    program_ids: frozenset[str] = field(repr=False)
    switches: dict[str, list[ProgramSwitch]] = field(repr=False)  # that WAUTs make during a run, by signal
    later_programs: dict[str, list[Program]] = field(repr=False)  # that those switch to
    counts: tuple[Count, ...] = field(default=(), repr=False)

    def scaled(self, factor: float) -> "Scenario":
        """SUMO copies or drops vehicles and persons evenly, on top of any scale that the scenario sets."""
        scale = float(self.options.get("scale", 1)) * factor
        return self if factor == 1 else replace(self, options=self.options | {"scale": f"{scale:.9g}"})

    def holding(self, made: Path, name: str, source: Path) -> "Scenario":
        """Keep a route file that was `made` from a source in memory, under a name, so that it may be deleted."""
        made, source = made.absolute(), source.absolute()
        content = gzip.compress(made.read_bytes(), compresslevel=1, mtime=0)
        inputs = (
            replace(e, path=source, edited=content, stamp=stamp(source)) if e.path == made else e for e in self.inputs
        )
        files = tuple(source if file == made else file for file in self.files)
        old = _name_from(self.path.parent, made)
        fingerprints = {name if key == old else key: own for key, own in self.fingerprints.items()}
        return replace(self, inputs=tuple(inputs), files=files, fingerprints=fingerprints)

    def pack(self) -> bytes:
        """Pack the scenario with the content of its files, for a machine that cannot see them."""
        contents = {file.alias: file.path.read_bytes() for file in self.inputs if file.edited is None}
        return gzip.compress(pickle.dumps((self, contents)), compresslevel=1)


def unpack(packed: bytes, folder: Path) -> Scenario:
    """Unpack a scenario to run from `folder`. `packed` is a pickle, so it must come from our own `Scenario.pack`."""
    scenario, contents = pickle.loads(gzip.decompress(packed))
    folder = folder.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    for file in scenario.inputs:
        (folder / file.alias).write_bytes(file.edited or contents[file.alias])
    inputs = tuple(replace(file, path=folder / file.alias) for file in scenario.inputs)
    return replace(scenario, inputs=inputs, files=tuple(file.path for file in inputs))


def read_scenario(
    path: Path,
    routes: Sequence[Path] = (),
    walking_speed_m_s: float = WALKING_SPEED_M_S,
    demand_file: Path | None = None,
) -> Scenario:
    """Read a .sumocfg, or a network when `routes` are given. A signal's own walking speed overrules this one.

    `demand_file` takes the place of a .sumocfg's route files, and is loaded after a network's `routes`.
    """
    path = Path(path).absolute()
    if demand_file and (routes or root_tag(path) == "net"):
        routes, demand_file = [*routes, demand_file], None
    config = scenario_config(path, routes)
    if demand_file:
        config = replace(config, inputs=config.inputs | {"route-files": [demand_file.absolute()]})
    begin_s, end_s, step_s, random_offset_s = _read_times(path, config)
    roads, logics, demand = RoadsReader(), LogicsReader(begin_s), DemandReader(begin_s, end_s)
    conflicts = ConflictsReader()
    visitors: dict[str, list[Visitor]] = {
        "net-file": [roads.visit, logics.visit, conflicts.visit],
        "additional-files": [logics.visit, demand.visit],
        "route-files": [demand.visit],
        "load-state": [logics.visit_saved_state],
    }
    travellers, footways, meso = TravellersReader(), FootwaysReader(), MesoReader(config.options)
    visitors["net-file"].append(footways.visit)
    for option in ("additional-files", "route-files", "load-state"):
        visitors[option].append(travellers.visit)
    if is_meso := is_on(config.options, "mesosim"):
        visitors["net-file"].append(meso.visit)
        visitors["additional-files"].append(meso.visit)
    reader = InputReader("input", begin_s, open_ended=end_s is None)
    options = dict(config.options)
    for option in (*XML_INPUTS, *OTHER_INPUTS):
        aliases = []
        for file in config.inputs.get(option, []):
            if not routes:
                require_file(file, path)
            visit = WithoutStandIns(visitors.get(option, [])).visit
            aliases.append(reader.read(file, [visit]) if option in XML_INPUTS else reader.add_unread(file))
        if aliases:
            options[option] = ",".join(aliases)
    (foes, gives_way), network = conflicts.conflicts(), roads.roads()
    links, upstream = network.links(), Upstream(network)
    cap_s, last_due_s = (demand.cap_s(random_offset_s), demand.last_due_s) if end_s is None else (end_s, end_s)
    inner_links, close = upstream.inner_links(), close_signals(network)
    programs = {
        name: replace(
            program,
            crossing_lengths_m=roads.crossing_lengths_m.get(name, {}),
            conflicts=foes.get(name),
            links=links.get(name, {}),
            gives_way=gives_way.get(name, {}),
            inner_links=inner_links.get(name, frozenset()),
            close_to=close.get(name, frozenset()),
            walking_speed_m_s=float(program.parameters.get(WALKING_SPEED, walking_speed_m_s)),
        )
        for name, program in logics.programs(options, last_due_s).items()
    }
    programs = with_shared_lanes(programs, upstream.opposed_links())
    if not programs:
        raise InputError(f"{path}: the network has no traffic signals. Add some, in netedit for instance.")
    if is_meso:
        for name in programs.keys() - meso.heeded_signals():
            programs[name] = replace(programs[name], untunable_because=NO_EFFECT)
    notes = [
        f"Under mesosim, SUMO runs the delay-based signal '{name}' as fixed-time, so it is tuned as that."
        for name, logic in logics.running.items()
        if runs_as_fixed_time(logic, options) and not programs[name].untunable_because
    ]
    if first_s := min((each.time_s for own in logics.changes(last_due_s).values() for each in own), default=None):
        notes.append(
            f"A WAUT changes programs at {time_of_day(first_s / 60)}. That ends a plan without one of its own."
        )
    if "load-state" not in options:
        _require_travellers(path, demand, begin_s, end_s)
    who = travellers.travellers()
    if {"device.vehroute.probability", "has.vehroute.device"} & {*options, *reader.param_keys}:
        options["vehroute-output"] = "NUL"  # SUMO fails if the device has nowhere to write
    files = tuple(dict.fromkeys([path, *reader.files]))
    return Scenario(
        path=path,
        programs=programs,
        roads=network,
        footways=(footways if who.has_persons else FootwaysReader()).footways(),
        travellers=who,
        begin_s=begin_s,
        end_s=end_s,
        step_s=step_s,
        cap_s=cap_s,
        last_due_s=last_due_s,
        random_flows_end_s=demand.random_flows_end_s,
        files=files,
        fingerprints={_name_from(path.parent, file): fingerprint(file) for file in files},
        notes=(*config.notes, *reader.notes.values(), *notes),
        options=options,
        inputs=tuple(reader.files.values()),
        logics=logics.running,
        program_ids=frozenset(logics.program_ids),
        switches=logics.wauts.switches(cap_s),
        later_programs={
            name: [replace(each, **_of_the_street(programs[name])) for each in own]
            for name, own in logics.later_programs(options, cap_s).items()
            if name in programs
        },
        counts=read_counts(path),
    )


def scenario_config(path: Path, routes: Sequence[Path]) -> Config:
    return _network_config(path, routes) if routes else read_config(path)


def _of_the_street(program: Program) -> dict[str, Any]:
    """Give what the network says of a signal, which all its programs share."""
    names = ("crossing_lengths_m", "conflicts", "links", "gives_way", "inner_links", "walking_speed_m_s")
    return {name: getattr(program, name) for name in names}


def _network_config(network: Path, routes: Sequence[Path]) -> Config:
    if root_tag(network) != "net":
        raise InputError(f"{network}: is not a network. Give route files only with a .net.xml; a .sumocfg has its own.")
    return Config({}, {"net-file": [network], "route-files": [Path(file).absolute() for file in routes]})


def _read_times(path: Path, config: Config) -> tuple[float, float | None, float, float]:
    times = []
    defaults = {"begin": "0", "end": "-1", "step-length": "1", "load-state.offset": "0", "random-depart-offset": "0"}
    for name, default in defaults.items():
        try:
            times.append(seconds(config.options.get(name, default)))
        except ValueError as error:
            raise InputError(f"{path}: in <{name}>, {error}. Correct it.") from None
    begin_s, end_s, step_s, state_offset_s, random_offset_s = times
    if "begin" not in config.options and (states := config.inputs.get("load-state")):
        begin_s = _saved_at_s(states[0]) - state_offset_s
    if begin_s < 0:
        raise InputError(f"{path}: <begin> is negative. Make it 0 or more.")
    if 0 <= end_s <= begin_s:
        raise InputError(f"{path}: <end> is not after <begin>, so nothing would be simulated. Correct one of them.")
    if step_s <= 0:
        raise InputError(f"{path}: <step-length> must be 0.001 s or more. Correct it.")
    return begin_s, end_s if end_s >= 0 else None, step_s, random_offset_s


def _saved_at_s(state: Path) -> float:
    _, snapshot, line = next(read_events(state))
    try:
        return seconds((snapshot or {}).get("time", ""))
    except ValueError as error:
        raise InputError(f"{state}, line {line}: {error}. Give a state that SUMO saved.") from None


def _require_travellers(path: Path, demand: DemandReader, begin_s: float, end_s: float | None) -> None:
    if not demand.has_travellers:
        raise InputError(f"{path}: the scenario has no vehicles or persons. Add a route file with some.")
    if not demand.has_travellers_in_period:
        until = "on" if end_s is None else f"to {time_text(end_s)} s"
        raise InputError(
            f"{path}: no vehicles depart from {time_text(begin_s)} s {until}, and no persons. "
            "Set <begin> and <end> to fit the demand."
        )


def _name_from(folder: Path, file: Path) -> str:
    return Path(os.path.relpath(file, folder)).as_posix() if file.drive == folder.drive else file.as_posix()
