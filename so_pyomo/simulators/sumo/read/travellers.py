"""Who travels, and in what, as far as the files say and a run's outputs do not."""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from so_pyomo.simulators.sumo.read.demand import PERSONS, VEHICLES
from so_pyomo.simulators.sumo.read.xml_stream import Attributes

_DEFAULT_CLASSES = {
    "DEFAULT_VEHTYPE": "passenger",
    "DEFAULT_PEDTYPE": "pedestrian",
    "DEFAULT_BIKETYPE": "bicycle",
    "DEFAULT_TAXITYPE": "taxi",
    "DEFAULT_RAILTYPE": "rail",
    "DEFAULT_CONTAINERTYPE": "container",
}
_OLD_CLASS_NAMES = {  # SUMO still accepts these
    "public_emergency": "emergency",
    "public_authority": "authority",
    "public_army": "army",
    "public_transport": "bus",
    "transport": "truck",
    "lightrail": "tram",
    "cityrail": "rail_urban",
    "rail_slow": "rail",
}
_DOOR_TO_DOOR = {"car": "passenger", "bicycle": "bicycle", "taxi": "taxi"}  # a personTrip's modes, with their classes
_TRIGGERS = ("triggered", "containerTriggered", "split")


class Traits(NamedTuple):
    """Traits say who is aboard a vehicle, or each in a flow, and whether it waits for a trigger."""

    person_number: int = 0
    is_triggered: bool = False
    takes_riders: bool = False  # whether or not anyone catches it in a given run


_PLAIN = Traits()


@dataclass(frozen=True)
class Travellers:
    has_persons: bool
    has_pedestrians: bool
    hails_taxis: bool
    classes: dict[str, str]  # by vType
    line_classes: dict[str, str]  # by what a ride may name
    traits: dict[str, Traits]  # by vehicle or flow; most plain ones are missing
    calibrators: frozenset[str]

    def class_of(self, vehicle_type: str) -> str:
        """Return a vehicle type's class. SUMO names a type that it changed for one vehicle `type@vehicle`."""
        while vehicle_type not in self.classes and "@" in vehicle_type:
            vehicle_type = vehicle_type.rpartition("@")[0]
        return self.classes.get(vehicle_type, "passenger")

    def class_of_line(self, lines: tuple[str, ...]) -> str:
        """Return the vehicle class of a ride that has not begun, from the lines that it names."""
        names = (*(line.partition(":")[0] if line.startswith("taxi:") else line for line in lines), "ANY")
        sources = (source for name in names if (source := _source(name, self.line_classes)))
        return self.line_classes.get(next(sources, ""), "bus")

    def traits_of(self, vehicle: str) -> Traits:
        return self.traits.get(_source(vehicle, self.traits), _PLAIN) if self.traits else _PLAIN

    def is_from_calibrator(self, vehicle: str) -> bool:
        return vehicle.rsplit(".", 2)[0] in self.calibrators and vehicle.count(".") >= 2


class _Vehicle(NamedTuple):
    type: str
    line: str
    traits: Traits


class TravellersReader:
    """This visitor of route files, additional files and saved states finds who travels, and in what."""

    def __init__(self) -> None:
        self._has_persons = self._has_pedestrians = False
        self._classes = dict(_DEFAULT_CLASSES)
        self._members: dict[str, list[str]] = {}  # by vTypeDistribution
        self._vehicles: dict[str, _Vehicle] = {}
        self._stopping: set[str] = set()
        self._wanted: set[str] = set()  # the lines and vehicles that persons ask for
        self._calibrators: set[str] = set()
        self._person: Attributes = {}
        self._vehicle = self._distribution = ""

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag in VEHICLES or tag == "flowState":
            self._add_vehicle(attributes)
        elif tag == "stop" and parent in VEHICLES:
            self._stopping.add(self._vehicle)
        elif tag == "vType" and "id" in attributes:
            self._add_type(attributes, parent)
        elif tag == "vTypeDistribution":
            self._distribution = attributes["id"]
            self._members[self._distribution] = attributes.get("vTypes", "").split()
        elif tag in PERSONS:
            self._has_persons, self._person = True, attributes
        elif parent in PERSONS:
            self._add_stage(tag, attributes)
        elif tag == "calibrator":
            self._calibrators.add(attributes["id"])

    def travellers(self) -> Travellers:
        traits, line_classes = {}, dict(_DOOR_TO_DOOR)
        asked_for = {_source(name, self._vehicles) for name in self._wanted}
        for name, vehicle in self._vehicles.items():
            is_public = "ANY" in self._wanted and (bool(vehicle.line) or name in self._stopping)
            if is_public or name in asked_for or vehicle.line in self._wanted:
                traits[name] = vehicle.traits._replace(takes_riders=True)
                kind = next(iter(self._members.get(vehicle.type, ())), vehicle.type)
                for line in filter(None, (name, vehicle.line, "ANY" if is_public else "")):
                    line_classes.setdefault(line, self._classes.get(kind, "passenger"))
            elif vehicle.traits != _PLAIN:
                traits[name] = vehicle.traits
        if traits:  # a vehicle "a.1" need not come from "a"
            traits |= {name: _PLAIN for name in self._vehicles if name not in traits and _source(name, traits)}
        return Travellers(
            has_persons=self._has_persons,
            has_pedestrians=self._has_pedestrians,
            hails_taxis=any(line.partition(":")[0] == "taxi" for line in self._wanted),
            classes=self._classes,
            line_classes=line_classes,
            traits=traits,
            calibrators=frozenset(self._calibrators),
        )

    def _add_vehicle(self, vehicle: Attributes) -> None:
        self._vehicle = vehicle.get("id", "")  # a calibrator's flow has none
        is_triggered = vehicle.get("depart", vehicle.get("begin")) in _TRIGGERS
        traits = _PLAIN
        if is_triggered or "personNumber" in vehicle:
            traits = Traits(int(vehicle.get("personNumber", 0)), is_triggered)
        if self._vehicle:
            kind = vehicle.get("type", "DEFAULT_VEHTYPE")
            self._vehicles[self._vehicle] = _Vehicle(kind, vehicle.get("line", ""), traits)

    def _add_type(self, kind: Attributes, parent: str) -> None:
        name = kind["id"]
        given = kind.get("vClass") or self._classes.get(kind.get("refId", name), "passenger")
        self._classes[name] = _OLD_CLASS_NAMES.get(given, given)
        if parent == "vTypeDistribution":
            self._members[self._distribution].append(name)

    def _add_stage(self, tag: str, stage: Attributes) -> None:
        if tag == "walk":
            self._has_pedestrians = True
        elif tag == "ride":
            self._wanted.update(stage.get("lines", "ANY").split())
        elif tag == "personTrip":
            trip = self._person | stage
            modes = set(trip.get("modes", "").split())
            self._has_pedestrians |= bool(modes - _DOOR_TO_DOOR.keys()) or not (modes or trip.get("vTypes"))
            self._wanted.update(line for mode, line in (("public", "ANY"), ("taxi", "taxi")) if mode in modes)


def _source(vehicle: str, known: Container[str]) -> str:
    """Return whichever is known of the vehicle itself, its flow and the one that `scale` copied, or else ""."""
    return next((name for name in _stems(vehicle) if name in known), "")


def _stems(vehicle: str) -> Iterator[str]:
    yield vehicle
    while (parts := vehicle.rpartition("."))[1] and parts[2].isdecimal():
        yield (vehicle := parts[0])
