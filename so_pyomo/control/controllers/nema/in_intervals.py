"""Controllers with rings that SUMO runs as one interval after another. They are tuned as the rings that they are."""

from collections.abc import Mapping
from typing import Any, Self

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.controllers.detectors import DetectorControl
from so_pyomo.control.controllers.nema.controller import Nema
from so_pyomo.control.controllers.settings import Setting
from so_pyomo.control.controllers.times import ExpectedGreen, Extension, Times
from so_pyomo.control.program import Kind, Phase
from so_pyomo.modelling.problem import Value


class IntervalRings(Nema):
    """This class itself tunes such a controller as the NEMA controller that `--control` makes of it."""

    def left_alone(self, because: str) -> Controller:  # type: ignore[override]
        today = class_for_rings(self.program.kind)
        return today(self.program, self.program.kind, left_alone_because=self.left_alone_because or because)


class PretimedRings(IntervalRings):
    """Each phase lasts its split."""

    def own_limit(self, phase: Phase, min_green_s: float = 0.0) -> float | str:
        return max(phase.min_duration_s or 0.0, min_green_s)

    def with_settings(self) -> Self:
        return self

    def sheet(self) -> list[dict[str, Any]]:
        return [row | {"passage_s": None, "force_off_s": None} for row in super().sheet()]

    def extensions(self, times: Times) -> dict[int, Extension]:
        return {}

    def usual_s(self, times: Times, extended: Mapping[int, ExpectedGreen]) -> list[list[Value]]:
        return Controller.usual_s(self, times, extended)

    def shown(self, times: Times) -> None:  # type: ignore[override]
        return None


class ActuatedRings(IntervalRings):
    """SUMO's actuated controller has one gap for all phases, and skips none."""

    def detector_settings(self) -> list[Setting]:
        return [each for each in DetectorControl.detector_settings(self) if each.name == "max_gap"]

    def gap_s(self, times: Times, phase: int) -> Value:
        return DetectorControl.gap_s(self, times, phase)

    def extensions(self, times: Times) -> dict[int, Extension]:
        return {index: each._replace(needs_a_call=False) for index, each in super().extensions(times).items()}


def class_for_rings(kind: Kind) -> type[IntervalRings]:
    return PretimedRings if not kind.has_detectors else ActuatedRings if kind.logic == "actuated" else IntervalRings
