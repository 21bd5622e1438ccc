"""Reading `--occupancy`: the people in a vehicle, by its SUMO class."""

from collections.abc import Mapping
from typing import Any

from so_pyomo.errors import InputError, suggest
from so_pyomo.workflow.choices.arguments import PEOPLE
from so_pyomo.workflow.choices.lists import listed

# The values of SUMO's vClass, without the names that it has retired.
# fmt: off
VEHICLE_CLASSES = (
    "ignoring", "private", "emergency", "authority", "army", "vip", "pedestrian", "passenger", "hov", "taxi", "bus",
    "coach", "delivery", "truck", "trailer", "motorcycle", "moped", "bicycle", "evehicle", "tram", "rail_urban", "rail",
    "rail_electric", "rail_fast", "ship", "container", "cable_car", "subway", "aircraft", "wheelchair", "scooter",
    "drone", "custom1", "custom2",
)
# fmt: on
_EVERYDAY_NAMES = {
    "passenger": ("car", "cars", "auto", "automobile"),
    "truck": ("lorry", "lorries", "hgv"),
    "delivery": ("van", "vans"),
    "bicycle": ("bike", "bikes", "cyclist"),
    "rail": ("train", "trains"),
    "tram": ("streetcar", "lightrail"),
    "subway": ("metro",),
}
_EXAMPLE = "Write it like bus=30,passenger=1.2, with a point for decimals."


def read_occupancy(value: Any) -> dict[str, float]:
    """Read occupancies from a mapping, from text such as "bus=30,passenger=1.2", or from a list of such texts."""
    people: dict[str, float] = {}
    for key, given in value.items() if isinstance(value, Mapping) else _pairs(value):
        name = _vehicle_class(str(key).strip())
        number = float(PEOPLE.checked(f"--occupancy of {name}", given))
        if people.setdefault(name, number) != number:
            raise InputError(f"--occupancy gives {name} both {people[name]:g} and {number:g}. Keep one of them.")
    return dict(sorted(people.items()))


def _pairs(value: Any) -> list[list[str]]:
    if not isinstance(texts := listed(value), list) or any(text.count("=") != 1 for text in texts):
        raise InputError(f"--occupancy cannot be {value!r}. {_EXAMPLE}")
    return [text.split("=") for text in texts]


def _vehicle_class(typed: str) -> str:
    if (name := typed.lower()) in VEHICLE_CLASSES:
        return name
    meant = next((known for known, others in _EVERYDAY_NAMES.items() if name in others), name)
    raise InputError(f"--occupancy: SUMO has no vehicle class '{typed}'. {suggest(meant, VEHICLE_CLASSES)}")
