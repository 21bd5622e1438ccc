"""Street names, as a count and a map spell them."""

import re
import unicodedata
from typing import NamedTuple

_KINDS = {
    **{"road": "rd", "street": "st", "avenue": "ave", "av": "ave", "drive": "dr", "boulevard": "blvd", "lane": "ln"},
    **{"place": "pl", "parkway": "pkwy", "highway": "hwy", "freeway": "fwy", "court": "ct", "circle": "cir"},
    **{"terrace": "ter", "trail": "trl", "crescent": "cres", "expressway": "expy", "way": "way", "strasse": "str"},
}
_SIDES = {"north": "n", "south": "s", "east": "e", "west": "w"} | {side: side for side in ("ne", "nw", "se", "sw")}
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_SAME = _KINDS | _SIDES | {"saint": "st", "mount": "mt"} | {word: str(n) for n, word in enumerate(_ORDINALS, start=1)}


class StreetName(NamedTuple):
    core: tuple[str, ...]
    kind: str  # such as rd
    side: str  # such as n

    def likeness(self, other: "StreetName") -> int:
        """Give 0 for another street. People mistake a road for a drive, but 1st Street is not 1st Avenue."""
        pairs = [(mine, theirs) for mine, theirs in zip(self[1:], other[1:], strict=True) if mine and theirs]
        differs = any(mine != theirs for mine, theirs in pairs)
        if "".join(self.core) != "".join(other.core) or (differs and self.core[0].isdecimal()):
            return 0
        return 1 + sum(mine == theirs for mine, theirs in pairs)


def street_name(text: str) -> StreetName:
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b|['’]", "", re.sub(r"(?<=\w)str(asse)?\b", " str", plain))
    words = [_SAME.get(word, word) for word in re.findall(r"[^\W_]+", plain)] or [""]
    side = words.pop() if len(words) > 2 and words[-1] in _SIDES.values() else ""
    kind = words.pop() if len(words) > 1 and words[-1] in _KINDS.values() else ""
    side = words.pop(0) if len(words) > 1 and words[0] in _SIDES.values() else side
    return StreetName(tuple(words), kind, side)


def streets_in(place: str) -> list[StreetName]:
    """Split a place such as "0412) Main St & 1st Ave / Oak Dr" into its streets."""
    place = re.sub(r"^\s*\d+\s*[):]\s*|^\s*\d+\s+-\s+|\([^)]*\)|_\d{6,8}$", "", place)
    parts = re.split(r"[&/@+,;|]|\s-\s|[\s_](?:and|at|x|und|et|y|con)[\s_]", place, flags=re.IGNORECASE)
    return [street_name(part) for part in parts if part.strip()]
