"""Signals and their links in an engineer's terms: street names, and movements such as EBL."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from so_pyomo.control.sheets.movements import TURN_LETTERS

_LINKS = re.compile(r"\blinks? (\d+(?:(?:, | and )\d+)*)")
_AT_A_SIGNAL = re.compile(r"signal '(.+?)'[,:] .*?(?=signal '|$)")
MAIN_SHARE = 0.5  # of the signals; a street with this many names the study


class Streets:
    """A folder of an earlier release has no names, and neither have many networks."""

    def __init__(self, geometry: Mapping[str, Any] | None) -> None:
        self._geometry = geometry = geometry or {}
        self.of_road: Mapping[str, str] = geometry.get("streets", {})
        self._at = {
            signal: list(dict.fromkeys(self.of_road[road] for _, road, _ in links if road in self.of_road))
            for signal, links in geometry.get("links", {}).items()
        }
        self._signals_on = Counter(street for streets in self._at.values() for street in streets)

    def junction(self, signal: str) -> str:
        """Name a signal by its streets, the longest first. The text is empty if they have no names."""
        return " & ".join(sorted(self._at.get(signal, ()), key=lambda street: -self._signals_on[street])[:3])

    def short_name(self, signal: str) -> str:
        """Give the streets, or else the id. SUMO names a joined signal after all its junctions, so that is cut."""
        return self.junction(signal) or (signal if len(signal) <= 32 else f"{signal[:20]}…{signal[-10:]}")

    def title(self) -> str:
        if len(self._at) == 1:
            return self.junction(*self._at)
        main = (street for street, count in self._signals_on.most_common(1) if count >= MAIN_SHARE * len(self._at))
        return next(main, "")

    def movements(self, signal: str, links: Iterable[int]) -> str:
        return ", ".join(dict.fromkeys(self._movement(signal, index) for index in links))

    def in_words(self, text: str, signal: str) -> str:
        """Put movements in place of the link indices in a text about one signal."""

        def named(found: re.Match[str]) -> str:
            names = self.movements(signal, links := list(map(int, re.findall(r"\d+", found[1]))))
            if len(links) > 1 and ", " not in names and text.startswith(" conflict", found.end()):
                return f"two lanes of {names}"
            return " and ".join(names.rsplit(", ", 1))

        return _LINKS.sub(named, text) if signal in self._at else text

    def about_signals(self, text: str) -> str:
        """Do the same in a text that names each signal before its links."""
        return _AT_A_SIGNAL.sub(lambda found: self.in_words(found[0], found[1]), text)

    def _movement(self, signal: str, index: int) -> str:
        links = [link for link in self._geometry.get("links", {}).get(signal, ()) if link[0] == index]
        if not links or not links[0][1]:
            return "a crossing" if links else "an unused light"
        if names := self._geometry.get("link_names", {}).get(signal, [])[index : index + 1]:
            return names[0]
        return "+".join(self._geometry["headings"][road] + TURN_LETTERS[turn] for _, road, turn in links)
