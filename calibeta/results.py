"""What every kind of study returns."""

import json
import math
import os
import platform
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from calibeta import __version__
from calibeta.report.blocks import ResultTable, Section
from calibeta.study.base import Study

RESULTS_FORMAT = 1


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """The outcome of a study. Read `warnings` before using its numbers."""

    study: Study
    warnings: tuple[str, ...] = ()

    @abstractmethod
    def data(self) -> dict[str, Any]:
        """The kind's own entries of results.json."""

    @abstractmethod
    def tables(self) -> dict[str, ResultTable]:
        """Every table in full, by the stem of its CSV file."""

    @abstractmethod
    def summary(self) -> list[ResultTable]:
        """The short tables that close a run on the terminal."""

    @abstractmethod
    def sections(self) -> list[Section]:
        """The report, the answer first. The warnings and the study's settings are added to it."""

    @abstractmethod
    def headline(self) -> dict[str, float]:
        """The few named numbers that a sweep ranks and plots."""

    def files(self) -> dict[str, bytes]:
        """Further files for the output folder, by relative path."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """The content of results.json."""
        return {**self.preamble(), **strict_json(self.data())}

    def preamble(self) -> dict[str, Any]:
        """The entries of results.json that every kind has."""
        return {
            "format": RESULTS_FORMAT,
            "kind": self.study.kind,
            "seed": self.study.seed,
            "versions": dict(package_versions()),
            "study": self.study.model_dump(mode="json", by_alias=True, exclude_none=True),
            "warnings": [str(warning) for warning in self.warnings],
        }

    def json_chunks(self, files: list[str]) -> Iterable[bytes]:
        """results.json in pieces, with the names of the other files."""
        record = {**self.to_dict(), "files": files}
        return [json.dumps(record, indent=1, allow_nan=False, ensure_ascii=False).encode()]

    def save(self, out: str | os.PathLike[str], *, lang: str = "en") -> None:
        """Write results.json, report.html, results.xlsx and a CSV file per table into `out`."""
        from calibeta.report.output import save

        save(self, Path(out), lang)


def strict_json(value: Any) -> Any:
    """`value` in JSON's own types. What is not finite becomes null."""
    if type(value) is float and math.isfinite(value):  # nearly every value
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return str(value) if isinstance(value, str) else value


@cache
def package_versions() -> Mapping[str, str]:
    libraries = ("numpy", "scipy", "numba", "scikit-learn", "pydoe")
    versions = {name: metadata.version(name) for name in libraries}
    return {"calibeta": __version__, "python": platform.python_version(), **versions}
