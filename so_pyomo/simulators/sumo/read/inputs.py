"""Input files, and how they are laid out in a run's own folder.

A run sees each file under a plain name, as a link to the original. A file that declares outputs or names other
files is replaced by an edited copy, so that nothing points into the user's folder.
"""

import gzip
import hashlib
import io
import re
import shutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from xml.sax.saxutils import quoteattr

from so_pyomo.errors import InputError
from so_pyomo.files.watch import Stamp, stamp
from so_pyomo.simulators.sumo.read.config import RECORDING_DEVICES
from so_pyomo.simulators.sumo.read.demand import FLOWS, default_end_s
from so_pyomo.simulators.sumo.read.xml_stream import Attributes, check_size, read_events, time_text

_MAX_INCLUDE_DEPTH = 50
_DETECTORS = ("e1Detector", "inductionLoop", "e2Detector", "laneAreaDetector", "e3Detector", "entryExitDetector")
NAMES_AN_OUTPUT = {**dict.fromkeys((*_DETECTORS, "routeProbe"), "file"), "calibrator": "output"}
NAMES_AN_INPUT = {"include": "href", "rerouter": "file", "variableSpeedSign": "file", "calibrator": "file"}
ONLY_OUTPUT = {"edgeData", "laneData", "instantInductionLoop", "vTypeProbe", "timedEvent"}
_FORCED_PARAMS = {
    "device.ssm.file": "NUL",
    "device.toc.file": "NUL",
    **{f"has.{device}.device": "true" for device in RECORDING_DEVICES},
    **{f"device.{device}.probability": "1" for device in RECORDING_DEVICES},
}
# With these, a plan that holds traffic up would look like a gain, since vehicles vanish from the count.
_HIDING_VEHICLES = {
    "vaporizer": "has a <vaporizer>, which is ignored: vehicles drive on, and the rest of their trip counts.",
    "calibrator": "has a <calibrator>, whose jamThreshold is ignored: vehicles in a jam stay, and their delay counts.",
}
_EDITABLE = {*NAMES_AN_OUTPUT, *NAMES_AN_INPUT, *ONLY_OUTPUT, *_HIDING_VEHICLES, *FLOWS, "param"}

# Called with the tag, the attributes and the parent's tag of each element.
Visitor = Callable[[str, Attributes, str], None]


@dataclass(frozen=True)
class InputFile:
    path: Path
    alias: str  # its name in a run's folder
    edited: bytes | None = None  # gzipped, and run in place of the original
    stamp: Stamp = field(default=None, compare=False)  # from before it was read


class InputReader:
    """This reader takes files in SUMO's order, follows their includes, and collects them in `files`."""

    def __init__(self, prefix: str, begin_s: float, open_ended: bool) -> None:
        self.files: dict[Path, InputFile] = {}
        self.notes: dict[str, str] = {}  # for the user, by the tag that runs do not follow
        self.param_keys: set[str] = set()
        self._aliases: dict[Path, str] = {}
        self._reading: list[Path] = []
        self._prefix, self._begin_s, self._open_ended = prefix, begin_s, open_ended

    def read(self, path: Path, visitors: Iterable[Visitor] = (), inside: str = "") -> str:
        """Show each element to the visitors, and return the file's alias. `inside` is the tag that includes it."""
        if path.resolve() in self._reading or len(self._reading) > _MAX_INCLUDE_DEPTH:
            raise InputError(f"{path}: includes itself, directly or through other files. Remove that <include>.")
        self._reading.append(path.resolve())
        before = stamp(path)
        needs_editing = self._visit(path, tuple(visitors), inside)
        self._reading.pop()
        edited = self._edited_copy(path, inside) if needs_editing else None
        self.files[path] = InputFile(path, self._alias(path), edited, before)
        return self._alias(path)

    def add_unread(self, path: Path) -> str:
        """Add an input that is not XML, and return its alias."""
        check_size(path)
        self.files[path] = InputFile(path, self._alias(path), stamp=stamp(path))
        return self._alias(path)

    def _visit(self, path: Path, visitors: tuple[Visitor, ...], inside: str) -> bool:
        needs_editing = False
        parents = [inside]
        for tag, attributes, line in read_events(path):
            if attributes is None:
                parents.pop()
                continue
            if len(parents) == 1 and inside and _only_wraps(attributes):
                parents.append(inside)
                continue
            try:
                for visit in visitors if tag != "include" else ():
                    visit(tag, attributes, parents[-1])
                if tag in _EDITABLE and self._edit(path, tag, attributes, parents[-1]) != attributes:
                    needs_editing = True
                    if tag in _HIDING_VEHICLES and float(attributes.get("jamThreshold", 1)):
                        self.notes.setdefault(tag, f"{path.name} {_HIDING_VEHICLES[tag]}")
                if tag == "param":
                    self.param_keys.add(attributes.get("key", ""))
            except KeyError as error:
                raise InputError(f"{path}, line {line}: <{tag}> lacks the attribute {error}. Add it.") from None
            except ValueError as error:
                raise InputError(f"{path}, line {line}: in <{tag}>, {error}. Correct it.") from None
            if named := _named_input(path, tag, attributes):
                require_file(named, f"{path}, line {line}")
                if tag == "include" or named not in self.files:
                    self.read(named, visitors, parents[-1] if tag == "include" else tag)
            parents.append(tag)
        return needs_editing

    def _alias(self, path: Path) -> str:
        suffix = re.search(r"(\.[a-z]+)?(\.gz)?$", path.name, re.ASCII)
        return self._aliases.setdefault(path, f"{self._prefix}-{len(self._aliases)}_{suffix[0] if suffix else ''}")

    def _edit(self, path: Path, tag: str, attributes: Attributes, parent: str) -> Attributes | None:
        """Return an element's attributes as a run needs them, or None to leave it out."""
        if (tag in ONLY_OUTPUT or tag == "vaporizer") and parent:
            return None
        edited = dict(attributes)
        if tag == "calibrator":
            edited["jamThreshold"] = "0"
        if (output := NAMES_AN_OUTPUT.get(tag)) in attributes:
            edited[output] = "NUL"
        if named := _named_input(path, tag, attributes):
            edited[NAMES_AN_INPUT[tag]] = self._alias(named)
        if tag == "param" and attributes.get("key") in _FORCED_PARAMS:
            edited["value"] = _FORCED_PARAMS[attributes["key"]]
        if tag == "param" and parent == "tlLogic" and attributes.get("key") == "file":
            edited["value"] = "NUL"
        # SUMO would stretch a flow without an end to the cap that we put on an open-ended run.
        unbounded = self._open_ended and tag in FLOWS and parent not in ("interval", "calibrator")
        if unbounded and (end_s := default_end_s(attributes, self._begin_s)) is not None:
            edited["end"] = time_text(end_s)
        return edited

    def _edited_copy(self, path: Path, inside: str) -> bytes:
        """Make an edited, gzipped copy. Elements keep their lines, so that SUMO's errors point into the original."""
        packed = io.BytesIO()
        parents, skipped_depth, at_line = [inside], 0, 1
        open_tags: list[str] = []
        with gzip.open(packed, "wt", compresslevel=1, encoding="utf-8") as copy:
            for tag, attributes, line in read_events(path):
                if skipped_depth:
                    skipped_depth += -1 if attributes is None else 1
                elif attributes is None:
                    copy.write(f"</{open_tags.pop()}>")
                    parents.pop()
                elif (edited := self._edit(path, tag, attributes, parents[-1])) is None:
                    skipped_depth = 1
                else:
                    pairs = "".join(f" {name}={quoteattr(value)}" for name, value in edited.items())
                    copy.write("\n" * (line - at_line) + f"<{tag}{pairs}>")
                    parents.append(inside if inside and not open_tags and _only_wraps(attributes) else tag)
                    open_tags.append(tag)
                    at_line = line
        return packed.getvalue()


def require_file(path: Path, named_in: object) -> None:
    try:
        check_size(path)
    except InputError as error:
        raise InputError(f"{error} It is named in {named_in}.") from None


def lay_out(files: Iterable[InputFile], folder: Path) -> None:
    for file in files:
        target = folder / file.alias
        if file.edited is not None:
            target.write_bytes(file.edited)
            continue
        try:
            target.symlink_to(file.path)
        except OSError:  # Windows allows links only to some users
            shutil.copyfile(file.path, target)


def fingerprint(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def _only_wraps(root: Attributes) -> bool:
    """Say whether SUMO passes over this root, so that its children belong to the element that includes the file."""
    return all(name.startswith(("xmlns", "xsi:")) or name == "version" for name in root)


def _named_input(path: Path, tag: str, attributes: Attributes) -> Path | None:
    name = attributes.get(NAMES_AN_INPUT[tag]) if tag in NAMES_AN_INPUT else None
    return path.parent / name if name else None
