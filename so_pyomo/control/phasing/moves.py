"""What stage programs and NEMA programs share: the ways in which their phases can be changed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Generic, TypeVar

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.phasing.turns import PermissiveTurn, oncoming
from so_pyomo.control.program import GREEN, Phase, Phasing, Program

Draft = TypeVar("Draft")
Move = Callable[[Draft], Iterator[tuple[str, Draft]]]  # each draft that it leads to, with the change in words
NEW_GREEN_ROOM_S = 5.0  # a new phase starts this far above the minimum green. The search retimes it


class Moves(ABC, Generic[Draft]):
    today: Draft

    def __init__(self, signal: Controller) -> None:
        self.signal, self.program = signal, signal.program

    @abstractmethod
    def removals(self) -> list[Move[Draft]]:
        """List a move for each phase that might be left out."""

    @abstractmethod
    def protections(self, turns: Sequence[PermissiveTurn]) -> list[Move[Draft]]:
        """List the moves that make turns protected only."""

    @abstractmethod
    def additions(self, turns: Sequence[PermissiveTurn]) -> list[Move[Draft]]:
        """List the moves that add a protected phase for some of the turns."""

    @abstractmethod
    def orders(self) -> list[Move[Draft]]: ...

    def tidying(self) -> list[Move[Draft]]:
        """List the moves that keep the stages as they are."""
        return []

    @abstractmethod
    def phasing(self, name: str, draft: Draft) -> Phasing: ...

    @abstractmethod
    def states(self, program: Program) -> list[str]:
        """Return every state that the program may show."""

    @abstractmethod
    def traps(self, program: Program) -> set[tuple[int, int]]:
        """Pair each permissive turn whose green may end before that of oncoming traffic with that traffic's link."""

    def left_out(self, first: int | None = None) -> Phase:
        return Phase(0.0, "r" * len(self.program.phases[0].state), next=() if first is None else (first,))

    def waiting(self, turns: Sequence[PermissiveTurn], state: str, beside: Collection[str]) -> list[PermissiveTurn]:
        """List the turns that yield in the state to oncoming traffic, which one of the states `beside` shows."""
        return [
            turn
            for turn in turns
            for link in turn.links[:1]
            if state[link] == "g" and any(s[foe] in GREEN for foe in oncoming(self.program, link) for s in beside)
        ]


def links_of(turns: Sequence[PermissiveTurn]) -> list[int]:
    return sorted({link for turn in turns for link in turn.links})
