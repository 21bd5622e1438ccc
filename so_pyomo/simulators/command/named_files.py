"""The files that a command names: its scripts and programs, and the data that it may read."""

import ast
import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from so_pyomo.files.quoting import split_command
from so_pyomo.files.secrets import sealed
from so_pyomo.files.watch import content_hash

_CODE = re.compile(
    r"\.(py[cwz]?|(ba|z)?sh|bat|cmd|ps1|vbs|r|jl|m|[cm]?js|ts|pl|rb|lua|tcl|php|jar|java|exe|dll|so)", re.I
)
_CODE_STARTS = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe")
_NOT_DATA = (".log", ".lic")
# These only start the user's code. Like SUMO, they may be upgraded between two parts of a search.
_STARTERS = re.compile(
    r"(python[\d.]*w?|py|pypy3?|(ba|da|z)?sh|cmd|powershell|pwsh|rscript|julia|node|perl|ruby|java|dotnet|mono|wine"
    r"|env|nice|time|timeout|srun|mpirun|mpiexec|xvfb-run|uv|conda)(\.exe)?",
    re.I,
)


@dataclass(frozen=True)
class NamedFiles:
    scripts: tuple[Path, ...] = ()  # with the modules beside them that they import
    others: tuple[Path, ...] = ()  # inputs, unless the command turns out to write them

    def script_hashes(self) -> dict[str, str]:
        """Hash the scripts by file name, so that they may move."""
        hashes: dict[str, str] = {}
        for path in self.scripts:
            hashes[path.name] = hashes.get(path.name, "") + str(content_hash(path))
        return hashes

    def other_hashes(self) -> dict[str, str]:
        """Hash the other files. Both the name and the content are sealed, since either may be a key."""
        return {sealed(str(path)): sealed(str(content_hash(path))) for path in self.others}


def named_files(command: str | None) -> NamedFiles:
    """Find the files that a command names: as a word, after `--flag=`, in a list, or within a shell's line."""
    words = split_command(command or "")
    pieces = [piece for word in words for piece in _pieces(word)]
    files = [Path(piece) for piece in pieces if os.path.isfile(piece)]
    started = pieces if words and _STARTERS.fullmatch(Path(words[0]).name) and not _is_python(words[0]) else words[:1]
    programs = [Path(found) for piece in started if (found := shutil.which(piece))]
    code = [*programs, *filter(_is_code, files)]
    scripts = [path.absolute() for path in code if not _STARTERS.fullmatch(path.name)]
    folders = _import_folders(pieces)
    for module in re.findall(r"(?:^|\s)-[a-zA-Z]*?m\s*(\w+)", " ".join(words)) if any(map(_is_python, pieces)) else ():
        scripts += _module_files(module, [Path.cwd(), *folders]) or _installed_files(module, programs)
    for script in scripts:  # the list grows as it is read
        scripts += [
            file for name in _imports(script) for file in _module_files(name, [script.parent]) if file not in scripts
        ]
    others = [path for path in files if path not in code and path.suffix not in _NOT_DATA and path.stat().st_size]
    return NamedFiles(tuple(dict.fromkeys(scripts)), tuple(dict.fromkeys(others)))


def _pieces(word: str) -> list[str]:
    quoted = ["".join(found) for found in re.findall(r"'([^']+)'|\"([^\"]+)\"", word)]
    after_flag = [re.sub(r"^(-[a-zA-Z]|@)", "", word), word.partition("=")[2], word.partition(":")[2]]
    pieces = [word, *after_flag, *quoted, *re.split(r"[\s=,;'\"()]+", word)]
    return [piece for piece in dict.fromkeys(pieces) if piece]


def _is_python(word: str) -> bool:
    return bool(re.fullmatch(r"(python[\d.]*w?|py|pypy3?)(\.exe)?", Path(word).name, re.I))


def _is_code(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return bool(_CODE.fullmatch(path.suffix)) or file.read(4).startswith(_CODE_STARTS)
    return False


def _import_folders(pieces: Sequence[str]) -> list[Path]:
    """List the folders of PYTHONPATH, as the command sets it or inherits it."""
    given = [piece.removeprefix("PYTHONPATH=") for piece in pieces if piece.startswith("PYTHONPATH=")]
    listed = os.pathsep.join([*given, os.environ.get("PYTHONPATH", "")])
    return [Path(folder).absolute() for folder in listed.split(os.pathsep) if folder]


def _module_files(name: str, folders: Sequence[Path]) -> list[Path]:
    """Find the file of a module, or every file of a package."""
    for folder in folders:
        if (file := folder / f"{name}.py").is_file():
            return [file]
        if any((folder / name).glob("*.py")):
            return sorted((folder / name).rglob("*.py"))
    return []


def _installed_files(name: str, programs: Sequence[Path]) -> list[Path]:
    """Find an installed module's files in the environment of the command's own Python, and then in ours."""
    if name in sys.stdlib_module_names:
        return []
    layouts = ("lib/python*/site-packages", "Lib/site-packages")
    sites = [site for path in programs for layout in layouts for site in path.parent.parent.glob(layout)]
    spec = find_spec(name)
    ours = [Path(spec.origin).parents[bool(spec.submodule_search_locations)]] if spec and spec.origin else []
    return _module_files(name, [*sites, *ours])


def _imports(script: Path) -> Iterator[str]:
    """Yield the top-level names that a Python script imports."""
    with suppress(OSError, SyntaxError, ValueError):
        for node in ast.walk(ast.parse(script.read_bytes())) if script.suffix == ".py" else ():
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module:
                yield node.module.partition(".")[0]
