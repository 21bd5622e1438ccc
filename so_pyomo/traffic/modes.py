"""The ways that people travel, by SUMO's vehicle classes."""

_RAIL = ("tram", "rail_urban", "rail", "rail_electric", "rail_fast", "subway")

MODES: dict[str, tuple[str, ...]] = {
    "walkers": ("pedestrian", "wheelchair"),
    "cyclists": ("bicycle", "scooter"),
    "buses": ("bus", "coach"),
    "trams and rail": _RAIL,
    "lorries": ("truck", "trailer", "delivery"),
    "cars": ("passenger", "private", "taxi", "hov", "evehicle", "motorcycle", "moped"),
}
# People in each vehicle. All are judgements, and any other class carries one.
OCCUPANCY: dict[str, float] = {"passenger": 1.2, "bus": 30.0, "coach": 30.0, **dict.fromkeys(_RAIL, 60.0)}

_MODE_OF = {vehicle_class: mode for mode, classes in MODES.items() for vehicle_class in classes}


def mode_of(vehicle_class: str) -> str:
    return _MODE_OF.get(vehicle_class, "cars")
