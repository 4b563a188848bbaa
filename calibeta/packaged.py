"""The packaged examples. NAME.toml may bring files of its own, kept in a folder NAME beside it."""

import os
import tomllib
from pathlib import Path

from designs.atomic import write_atomically
from designs.errors import InputError, require_choice

_FOLDER = Path(__file__).with_name("examples")


def examples() -> dict[str, str]:
    """The title of each packaged example, by name."""
    studies = {path.stem: path.read_text(encoding="utf-8") for path in _FOLDER.glob("*.toml")}
    return {name: tomllib.loads(studies[name])["title"] for name in sorted(studies)}


def init(name: str, *, folder: str | os.PathLike[str] = ".") -> Path:
    """Write the example NAME.toml, and any file that it reads, into `folder`. Returns its path."""
    name = name.removesuffix(".toml")
    require_choice(name, examples(), "example")
    contents = {Path(folder, source.name): source.read_bytes() for source in _sources(name)}
    for path, content in contents.items():
        if path.exists() and path.read_bytes() != content:
            raise InputError(f"{path} exists and differs from the example. Rename it, or use another folder.")
    write_atomically(contents)
    return Path(folder, f"{name}.toml")


def _sources(name: str) -> list[Path]:
    """A sweep brings the example that it sweeps."""
    study = _FOLDER / f"{name}.toml"
    swept = tomllib.loads(study.read_text(encoding="utf-8")).get("study")
    own = [study, *filter(Path.is_file, (_FOLDER / name).glob("*"))]
    return own + (_sources(Path(swept).stem) if swept else [])
