"""This reads text in whole lines, with a limit on their length so that one endless line cannot fill the memory."""

import re
from collections.abc import Iterator
from typing import TextIO

from so_pyomo.errors import InputError

# Judgements, in characters. A program may write a whole TOML or JSON file on one line.
MOST_IN_A_ROW = 1_000_000
MOST_IN_A_LINE = 32_000_000


class TooLargeError(InputError):
    """The file is past one of the limits that protect the memory."""


class Lines:
    """This reads the stream `file`, which messages call `name`. No line may have over `most` characters."""

    def __init__(self, file: TextIO, name: object, most: int = MOST_IN_A_ROW) -> None:
        self._file, self._name, self._most = file, name, most
        self._count = 0

    def __iter__(self) -> Iterator[str]:
        return iter(lambda: self._read(0), "")

    def read(self, size: float) -> str:
        """Read whole lines until they have `size` characters, or the file ends."""
        pieces = []
        while size > 0 and (piece := self._read(int(min(size, self._most)))):
            pieces.append(piece)
            size -= len(piece)
        return "".join(pieces)

    def _read(self, size: int) -> str:
        """Read `size` characters, which are too few to hold a line that is past the limit, and the rest of the line."""
        try:
            text = self._file.read(size)
            room = self._most - (len(text) - text.rfind("\n") - 1)
            text += (rest := self._file.readline(room + 1))
        except UnicodeError:
            raise InputError(f"{self._name}: is damaged or cut short. Save the file as UTF-8.") from None
        if not text.isascii() and (undecoded := re.search("[\udc80-\udcff]", text)):
            line = self._count + text.count("\n", 0, undecoded.start()) + 1
            raise InputError(f"{self._name}, line {line}: is not in the file's encoding. Save the file as UTF-8.")
        self._count += text.count("\n")
        if len(rest.removesuffix("\n")) > room:
            raise TooLargeError(
                f"{self._name}, line {self._count + 1}: is over the limit of {self._most:,} characters for a line. "
                "Check that this is the right file, and that it has its line ends."
            )
        return text
