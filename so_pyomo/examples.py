"""The examples that ship with the package."""

from pathlib import Path

from so_pyomo.arguments import Argument, documented
from so_pyomo.errors import InputError, suggest

_PACKAGE = Path(__file__).resolve().parent
# A wheel has the data inside the package, and a checkout has it alongside.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"
_MAIN_SUFFIXES = (".sumocfg", ".toml", ".py", ".json", ".csv")  # the first kind that an example has is its main file
EXAMPLE = {
    "name": Argument("arterial, two-routes, counts, synchro, tables, tandem or fleet.", str),
    "folder": Argument("Where to write it.", Path, "DIR"),
}


def example_names() -> list[str]:
    return sorted(folder.name for folder in _DATA.iterdir() if folder.is_dir() and _is_content(folder))


@documented(EXAMPLE)
def write_example(name: str, folder: Path) -> Path:
    """Copy an example into `folder`, and return its main file. Nothing is written if a file there differs."""
    if name not in example_names():
        raise InputError(f"There is no example called '{name}'. {suggest(name, example_names())}")
    source = _DATA / name
    files = [file.relative_to(source) for file in sorted(source.rglob("*")) if file.is_file()]
    contents = {Path(folder, file): (source / file).read_bytes() for file in files if _is_content(file)}
    try:
        for target, content in contents.items():
            if target.exists() and target.read_bytes() != content:
                raise InputError(f"{target}: exists, and differs from the example's. Choose another folder.")
        for target, content in contents.items():
            if not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                target.write_bytes(content)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written ({error.strerror}). Choose another folder.") from None
    return min(contents, key=lambda file: ((*_MAIN_SUFFIXES, file.suffix).index(file.suffix), file.stem != name))


def _is_content(path: Path) -> bool:
    return not path.name.startswith((".", "__")) and path.suffix != ".pyc"
