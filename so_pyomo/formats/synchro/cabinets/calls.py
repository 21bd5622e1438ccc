"""The stand-in vehicles that press a cabinet's push buttons."""

from collections.abc import Mapping
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.control.controllers.nema.cabinet import STAND_IN_ID, Cabinet, button_name, part_id
from so_pyomo.control.program import Program
from so_pyomo.formats.synchro.cabinets.network import SPEED_M_S, TRACK, VEHICLE_CLASS
from so_pyomo.formats.synchro.lights import ControllerLights
from so_pyomo.simulators.sumo.read.config import RECORDING_DEVICES

CALL = STAND_IN_ID + "call"
# Each is a point that starts and stops at once. Several may share a place, as pedestrians share a walk.
_POINT = {"length": "0.0001", "minGap": "0", "width": "0.05", "jmStoplineGap": "0", "sigma": "0", "speedDev": "0"}
_POINT |= dict.fromkeys(("accel", "decel", "emergencyDecel"), "100")


def with_calls(
    routes: Element, programs: Mapping[str, Program], lights: Mapping[str, ControllerLights], period_s: float
) -> Element:
    """Put the calls first among a route file's flows, which must be in the order of their starts."""
    flows = [
        _flow(signal, button_name(number), lights[signal].sheet.phases[number].pedestrian_calls_per_h, period_s)
        for signal, program in programs.items()
        if (cabinet := Cabinet.of(program))
        for number in cabinet.buttons
    ]
    routes[:0] = [_vehicle_type(period_s), *flows] if flows else []
    return routes


def _vehicle_type(period_s: float) -> Element:
    """None is teleported within the period. After it they are, so that a run with no end time still ends."""
    kind = Element("vType", {"id": CALL, "vClass": VEHICLE_CLASS, "maxSpeed": f"{SPEED_M_S:g}"} | _POINT)
    kind.attrib |= {"emissionClass": "Zero", "timeToTeleport": f"{period_s + 1:g}"}
    for device in RECORDING_DEVICES:
        SubElement(kind, "param", key=f"has.{device}.device", value="false")
    return kind


def _flow(signal: str, button: str, calls_per_h: float, period_s: float) -> Element:
    flow = Element("flow", id=part_id(signal, button), type=CALL, begin="0", end=f"{period_s:g}")
    flow.attrib |= {"period": f"exp({calls_per_h / 3600:.6g})", "departPos": "0", "insertionChecks": "none"}
    SubElement(flow, "route", edges=" ".join(part_id(signal, button, part) for part in TRACK))
    SubElement(flow, "param", key="carFollowModel.ignoreTypes", value=CALL)
    return flow
