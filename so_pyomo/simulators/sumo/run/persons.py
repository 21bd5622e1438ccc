"""Reading what one run of SUMO wrote about persons: their plans from one file, and what came of them from another."""

from collections.abc import Iterator
from itertools import takewhile, zip_longest
from pathlib import Path
from typing import NamedTuple

from so_pyomo.simulators.sumo.read.xml_stream import Attributes
from so_pyomo.simulators.sumo.run.outputs import elements

_STAGES = ("walk", "ride", "personTrip", "stop")
_Stages = list[tuple[str, Attributes]]


class Walk(NamedTuple):
    edges: list[str]  # only those that the files name, until SUMO has routed it
    is_routed: bool
    from_m: float | None
    to_m: float | None
    times_s: list[float]  # on each edge that it reached, with the junction after that
    speed_m_s: float
    waiting_s: float
    time_loss_s: float | None  # SUMO gives it only for a finished walk
    start_s: float | None = None


class Ride(NamedTuple):
    vehicle: str  # empty until boarded
    lines: tuple[str, ...]
    from_edge: str
    to_edge: str
    waiting_s: float  # for the vehicle to come, or to get in
    is_waiting: bool
    duration_s: float
    time_loss_s: float | None  # SUMO gives it only for a finished ride


class Person(NamedTuple):
    id: str
    due_s: float | None  # to set off; None for one who is still at a first stop, or waits for a trigger
    starts_aboard: bool
    depart_delay_s: float
    stages: list[Walk | Ride]  # those still to come too
    active_until_s: float  # the end of the run, for one who was still moving or at a stop


def read_persons(personinfo: Path, routes: Path, stopped_s: float) -> list[Person]:
    """Read everyone who was due to travel."""
    if not personinfo.exists():  # SUMO opens it for the first person
        return []
    plans = {person["id"]: (person, stages) for person, stages in _records(routes, "person")}
    persons = []
    for info, done in _records(personinfo, "personinfo"):
        person, planned = plans.get(info["id"], ({}, []))
        depart_s = _number(info, "depart")
        due_s = depart_s if person.get("depart", "begin")[0].isalpha() else float(person["depart"])
        if due_s is not None and due_s >= stopped_s:
            continue
        delay_s = 0.0 if due_s is None else max((stopped_s if depart_s is None else depart_s) - due_s, 0.0)
        for _, stop in takewhile(lambda stage: stage[0] == "stop", done):  # such as a night at home
            due_s = _number(stop, "arrival")
        has_set_off = any(tag != "stop" for tag, _ in done or planned[:1])
        stages = list(_stages(planned, done)) if has_set_off else []
        aboard, until_s = person.get("depart") == "triggered", _active_until_s(done, depart_s, stopped_s)
        persons.append(Person(info["id"], due_s, aboard, delay_s, stages, until_s))
    return persons


def waiting_until(person: Person, end_s: float, stopped_s: float) -> Person:
    """Drop a person's wait for a ride after `end_s`, while SUMO ran on to the cap through an empty network."""
    stages = [
        stage._replace(waiting_s=max(stage.waiting_s - (stopped_s - end_s), 0.0))
        if isinstance(stage, Ride) and stage.is_waiting
        else stage
        for stage in person.stages
    ]
    return person._replace(stages=stages)


def _records(path: Path, person_tag: str) -> list[tuple[Attributes, _Stages]]:
    records: list[tuple[Attributes, _Stages]] = []
    stages: _Stages = []
    for tag, attributes in elements(path):
        if tag == person_tag:
            records.append((attributes, stages := []))
        elif tag in ("container", "containerinfo"):
            stages = []
        elif tag in _STAGES:
            stages.append((tag, attributes))
    return records


def _stages(planned: _Stages, done: _Stages) -> Iterator[Walk | Ride]:
    edge = ""
    moves = ([stage for stage in stages if stage[0] != "stop"] for stages in (planned, done))
    for (planned_tag, plan), (tag, result) in zip_longest(*moves, fillvalue=("", dict[str, str]())):
        if (tag or planned_tag) == "walk":
            yield (walk := _walk(plan, result))
            edge = walk.edges[-1] if walk.edges else ""
        else:
            yield (ride := _ride(plan, result, edge))
            edge = ride.to_edge


def _walk(plan: Attributes, result: Attributes) -> Walk:
    edges = plan["edges"].split() if "edges" in plan else [plan[end] for end in ("from", "to") if end in plan]
    finished, times_s = _number(result, "arrival") is not None, []
    if (start_s := _number(result, "depart")) is not None:
        exits_s = list(map(float, plan.get("exitTimes", "").partition("-")[0].split()))[: max(len(edges) - 1, 0)]
        exits_s.append(start_s + float(result["duration"]))
        times_s = [left - entered for entered, left in zip([start_s, *exits_s], exits_s, strict=False)]
    return Walk(
        edges,
        "edges" in plan,
        _number(result, "departPos"),
        _number(result if finished else plan, "arrivalPos"),
        times_s,
        _number(result, "maxSpeed") or 0.0,
        _number(result, "waitingTime") or 0.0,
        max(float(result["timeLoss"]), 0.0) if finished else None,
        start_s,
    )


def _ride(plan: Attributes, result: Attributes, last_edge: str) -> Ride:
    boarded = _number(result, "depart") is not None
    return Ride(
        result["vehicle"] if boarded else "",
        tuple((plan.get("lines") or plan.get("intended") or plan.get("modes", "")).split()),
        plan.get("from", last_edge),
        plan.get("to", ""),
        _number(result, "waitingTime") or 0.0,
        bool(result) and not boarded,
        _number(result, "duration") or 0.0,
        None if _number(result, "arrival") is None else max(float(result["timeLoss"]), 0.0),
    )


def _active_until_s(done: _Stages, depart_s: float | None, stopped_s: float) -> float:
    """Return until when a person kept SUMO running, which one who waits for a ride does not."""
    until_s = depart_s or 0.0
    for tag, stage in done:
        if tag == "ride" and _number(stage, "depart") is None:
            break
        until_s = stopped_s if (arrival_s := _number(stage, "arrival")) is None else arrival_s
    return until_s


def _number(attributes: Attributes, name: str) -> float | None:
    """Read a number, or None for what has not happened, which SUMO writes as a negative number."""
    text = attributes.get(name, "-")
    return None if text[0] == "-" else float(text)
