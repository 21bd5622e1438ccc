"""The signals of a counted scenario: their existing plans, and what the counts cannot say of them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from so_pyomo.control.program import GUESSED, LEFT_ALONE, SHEET, Program
from so_pyomo.simulators.sumo.build.logic_element import logic_element
from so_pyomo.simulators.sumo.build.plan_file import logic_elements
from so_pyomo.simulators.sumo.read.scenario import Scenario
from so_pyomo.simulators.sumo.read.xml_stream import read_elements

UNCOUNTED = "it has no counts"


class SignalFiles:
    """This holds a network and an additional file, and changes their programs where they stand."""

    def __init__(self, network: Path, additional: Element) -> None:
        self.network, self.additional = next(read_elements(network, ["net"])), additional
        self.network.attrib.pop("xsi:noNamespaceSchemaLocation", None)
        self.network.attrib.pop("xmlns:xsi", None)

    def mark(self, key: str, value: str, signals: Collection[str]) -> None:
        """Give every program of these signals a parameter, and take it from the others."""
        for logic in self._logics():
            logic[:] = [each for each in logic if (each.get("key"), each.get("value")) != (key, value)]
            if logic.get("id") in signals and logic.find("phase") is not None:
                SubElement(logic, "param", key=key, value=value)

    def mark_uncounted(self, counted: Collection[str]) -> None:
        """A search would give a side street without traffic nothing but its minimum green."""
        self.mark(LEFT_ALONE, UNCOUNTED, {logic.attrib["id"] for logic in self._logics()} - set(counted))

    def run(self, scenario: Scenario, programs: Mapping[str, Program]) -> None:
        """Make these the programs that run all day."""
        for signal, program in programs.items():
            program = replace(program, parameters={k: v for k, v in program.parameters.items() if k != GUESSED})
            is_new = SHEET in program.parameters and SHEET not in scenario.programs[signal].parameters
            new = [logic_element(program)] if is_new else logic_elements(scenario, program)
            if any(each.tag == "tlLogic" and each.get("id") == signal for each in self.additional):
                self.additional[:] = [*(each for each in self.additional if not _is_of(each, signal)), *new]
                for each in new:
                    each.set("programID", "existing")
            else:
                first, *others = (n for n, each in enumerate(self.network) if _is_of(each, signal))
                for each in new:
                    each.set("programID", "0")
                self.network[:] = [each for n, each in enumerate(self.network) if n not in others]
                self.network[first : first + 1] = new

    def _logics(self) -> Iterator[Element]:
        yield from self.network.iter("tlLogic")
        yield from self.additional.iter("tlLogic")


def _is_of(element: Element, signal: str) -> bool:
    return element.get({"tlLogic": "id", "wautJunction": "junctionID"}.get(element.tag, "")) == signal
