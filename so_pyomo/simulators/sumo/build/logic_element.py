"""A whole program as a <tlLogic>."""

from xml.etree.ElementTree import Element, SubElement

from so_pyomo.control.controllers.nema.wiring import wired
from so_pyomo.control.program import WALK_TIME, Program
from so_pyomo.control.sheets.programs import as_simulated
from so_pyomo.simulators.sumo.read.logics import TIMES
from so_pyomo.simulators.sumo.read.xml_stream import time_text


def logic_element(program: Program) -> Element:
    program = wired(as_simulated(program))
    logic = Element(
        "tlLogic", id=program.id, type=program.kind.logic, programID="0", offset=time_text(program.offset_s)
    )
    phases = [phase for phase in program.phases if phase.duration_s]
    walks = {WALK_TIME + phase.name: time_text(phase.walk_s) for phase in phases if phase.walk_s}
    for phase in phases:
        times_s = {name: getattr(phase, field) for name, field in TIMES.items()}
        times_s |= {} if phase.number is None else {"yellow": phase.yellow_s, "red": phase.red_s}
        written = {name: time_text(time_s) for name, time_s in times_s.items() if time_s is not None}
        SubElement(logic, "phase", written, state=phase.state, name=phase.name or str(phase.number))
    for key, value in (program.parameters | walks).items():
        SubElement(logic, "param", key=key, value=value)
    return logic
