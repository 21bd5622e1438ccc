"""Keeping an import's stand-ins out of all that is read from a scenario."""

from collections.abc import Sequence

from so_pyomo.control.controllers.nema.cabinet import STAND_IN_ID
from so_pyomo.simulators.sumo.read.inputs import Visitor
from so_pyomo.simulators.sumo.read.xml_stream import Attributes


def is_stand_in(attributes: Attributes) -> bool:
    return (attributes.get("id") or attributes.get("from", "")).startswith(STAND_IN_ID)


class WithoutStandIns:
    """This visitor passes on every element but the stand-ins and their children."""

    def __init__(self, visitors: Sequence[Visitor]) -> None:
        self._visitors, self._hidden = visitors, ""

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if self._hidden and parent == self._hidden:
            return
        self._hidden = tag if is_stand_in(attributes) else ""
        for visit in () if self._hidden else self._visitors:
            visit(tag, attributes, parent)
