"""Keeping a command's arguments and an address's password out of whatever is written or printed."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import PureWindowsPath

HIDDEN = "***"
_FLAG = re.compile(r"--[a-z][a-z-]*|-[a-zA-Z]")
# Within one argument, such as a shell's line: a flag's value, what follows = or :, and a word that looks like a key.
_VALUES = (
    r"(?:^|\s)--?[\w-]+\s+['\"]?([^\s'\"]+)",
    r"[=:]['\"]?([^\s'\"=:@&,;/]+)",
    r"(?:^|[^\w-])([\w-]*[\dA-Z]{2}[\w-]*)",
)
_SHORTEST_PART = 4  # shorter text is hidden only where it stands alone, or no message could be read


@cache
def sealed(secret: str) -> str:
    """Hash a secret. Each guess at a short one costs 32 MB and about a tenth of a second."""
    text = secret.encode(errors="backslashreplace")
    return hashlib.scrypt(text, salt=b"so-pyomo", n=2**15, r=8, p=1, maxmem=2**26, dklen=6).hex()


def shown_command(command: str) -> str:
    """Name a command's program, with a mark in place of its arguments."""
    program = re.match(r"""\s*(?:"([^"]*)"|'([^']*)'|(\S*))""", command)
    path = "".join(program.groups("")) if program else ""
    name = re.match(r"[\w.+-]*", PureWindowsPath(re.split(r"=|\s-|{", path)[0]).name)
    return f"{name[0] if name else ''} {HIDDEN}".strip()


def sealed_command(command: str) -> str:
    """Return what stands for a command in a journal and in a summary."""
    return f"{shown_command(command)} ({sealed(command)})"


def without_arguments(text: str, arguments: Iterable[str]) -> str:
    """Hide the arguments in what a program printed, since many repeat theirs when they fail."""
    parts = {part.strip() for argument in arguments for part in _parts(argument)}
    spellings = {each for part in parts for each in (part, repr(part)[1:-1], json.dumps(part)[1:-1])}
    patterns = [
        re.escape(each) if len(each) >= _SHORTEST_PART else rf"(?<!\w){re.escape(each)}(?!\w)"
        for each in sorted(spellings, key=len, reverse=True)
        if re.search(r"\w", each) and not _FLAG.fullmatch(each)
    ]
    return re.sub("|".join(patterns), HIDDEN, text, flags=re.IGNORECASE) if patterns else text


def without_password(text: str, address: str | None = None) -> str:
    """Hide the user, the password and the query of an address: in the address itself, or in a text that quotes it."""
    place = (address or text).split("://", 1)[-1]
    user, query = place.rpartition("@")[0], place.partition("?")[2]
    for secret in filter(None, (user, query)):
        text = text.replace(secret, HIDDEN)
    return text


def _parts(argument: str) -> list[str]:
    whole = re.split(r"{plan}|{seed}", argument)
    values = [value for piece in whole for pattern in _VALUES for value in re.findall(pattern, piece)]
    joined = re.findall(r"^-[a-zA-Z](.+)|^[\w-]+=(.+)", argument, re.DOTALL)  # as in -kKEY and --key=KEY
    return [*whole, *values, *map("".join, joined)]
