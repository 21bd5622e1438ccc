"""This module judges whether a column or a file was probably meant to have another name."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher

LEAST_LIKENESS = 0.8  # one slip in a word of five letters
_SHORTEST_ABBREVIATION = 3  # min, max, dur, sat
_FILLERS = ("per", "the")


def words(name: str) -> list[str]:
    """Split a name such as `minDur (%)` into min, dur and %. A symbol is kept, since it may be a unit."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    return re.findall(r"[^\W\d_]+|\d+|[%°'\"′]", spaced.casefold())


def nearest(name: str, phrases: Mapping[str, Iterable[str]]) -> str | None:
    """Return the key with the phrase that `name` is most like, if any is near."""
    likeness = {key: max(_likeness(name, phrase) for phrase in each) for key, each in phrases.items()}
    best = max(likeness, key=likeness.__getitem__, default=None)
    return best if best is not None and likeness[best] >= LEAST_LIKENESS else None


def _likeness(name: str, phrase: str) -> float:
    """Score a name above 1 if it has every word of the phrase, in any order, and higher for more words."""
    given, wanted = [word for word in words(name[:100]) if word not in _FILLERS], words(phrase)
    whole, meant = "".join(given), "".join(wanted)
    starts_with_it = whole.startswith(meant) and len(meant) > _SHORTEST_ABBREVIATION
    if starts_with_it or all(any(_is_like(word, other) for word in given) for other in wanted):
        return len(wanted) + _ratio(whole, meant)
    return max((_ratio("".join(given[:count]), meant) for count in range(1, len(given) + 1)), default=0.0)


def _is_like(word: str, other: str) -> bool:
    shortened = len(word) >= _SHORTEST_ABBREVIATION and other.startswith(word)
    return shortened or _ratio(word, other) >= LEAST_LIKENESS


def _ratio(word: str, other: str) -> float:
    return SequenceMatcher(None, word, other).ratio()
