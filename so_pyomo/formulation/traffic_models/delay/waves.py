"""Platoons and red waits as Fourier series over one cycle. Times are shares of the cycle."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pyomo.environ as pyo

from so_pyomo.modelling.problem import Value

HARMONICS = (1, 2, 3)  # a judgement: dispersion wipes out the higher ones within a block


@dataclass(frozen=True)
class Phasor:
    """Represent a complex number whose parts may be Pyomo expressions."""

    real: Value = 0
    imag: Value = 0

    @classmethod
    def at(cls, angle: Value) -> "Phasor":
        return cls(pyo.cos(angle), pyo.sin(angle))

    def __add__(self, other: "Phasor") -> "Phasor":
        return Phasor(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: "Phasor") -> "Phasor":
        return Phasor(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: "Phasor") -> "Phasor":
        return Phasor(self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real)

    def scaled(self, factor: Value) -> "Phasor":
        return Phasor(factor * self.real, factor * self.imag)

    def times_i(self) -> "Phasor":
        return Phasor(-self.imag, self.real)

    def conjugate(self) -> "Phasor":
        return Phasor(self.real, -self.imag)


@dataclass(frozen=True)
class Red:
    """Describe one interval in which a movement may not go. `start` and `end` hold exp(2πikt) for each harmonic k."""

    length: Value
    start: Sequence[Phasor]
    end: Sequence[Phasor]


def phasors_at(time: Value) -> list[Phasor]:
    return [Phasor.at(2 * math.pi * harmonic * time) for harmonic in HARMONICS]


def waits(reds: Sequence[Red], cycle_s: Value, stop_loss_s: float) -> list[Phasor]:
    """Return ∫ w(t) exp(2πikt) dt, where a vehicle that arrives at t loses w(t): the rest of the red, and a stop."""
    series = []
    for index, harmonic in enumerate(HARMONICS):
        speed, total = 2 * math.pi * harmonic, Phasor()
        for red in reds:
            span = red.end[index] - red.start[index]
            waiting = red.start[index].times_i().scaled(red.length / speed) - span.scaled(1 / speed**2)
            total += waiting.scaled(cycle_s) - span.times_i().scaled(stop_loss_s / speed)
        series.append(total)
    return series


def departures(reds: Sequence[Red], flow_ratio: float) -> list[Phasor]:
    """Return ∫ d(t) exp(-2πikt) dt, for even arrivals: those of each red leave in a bunch when it ends."""
    series = []
    for index, harmonic in enumerate(HARMONICS):
        speed, total = 2 * math.pi * harmonic, Phasor()
        for red in reds:
            half_width = speed * red.length * flow_ratio / (1 - flow_ratio) / 2
            bunch = (red.end[index] * Phasor.at(half_width)).scaled(red.length / (1 + half_width**2 / 6))
            total += bunch + (red.end[index] - red.start[index]).times_i().scaled(1 / speed)
        series.append(total.conjugate())
    return series


def over_cycle(series: Sequence[Phasor], ratio: float) -> list[Phasor]:
    """Restate a series over a cycle that is `ratio` times as long. Only the frequencies that both have remain."""
    by_harmonic = {harmonic * ratio: phasor for harmonic, phasor in zip(HARMONICS, series, strict=True)}
    return [by_harmonic.get(harmonic, Phasor()) for harmonic in HARMONICS]


def travelled(series: Sequence[Phasor], travel_s: float, spread_s: float, cycle_s: Value) -> list[Phasor]:
    """Move a platoon further on, where it is later, and blurred by a normal spread of travel times."""
    speeds = [2 * math.pi * harmonic / cycle_s for harmonic in HARMONICS]
    return [
        (phasor * Phasor.at(-speed * travel_s)).scaled(pyo.exp(-((speed * spread_s) ** 2) / 2))
        for phasor, speed in zip(series, speeds, strict=True)
    ]


def meeting(arrivals: Sequence[Phasor], red_waits: Sequence[Phasor]) -> tuple[Value, Value]:
    """Return what the platoons add to the mean wait of even arrivals, and its slope for arriving a radian later."""
    products = [arrival * wait for arrival, wait in zip(arrivals, red_waits, strict=True)]
    return 2 * sum(product.real for product in products), 2 * sum(product.imag for product in products)
