"""The outcome of a sweep."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from calibeta.kinds.sweep.study import SweepStudy
from calibeta.report.blocks import ResultTable, Section
from calibeta.results import Result, strict_json
from designs.errors import AnalysisError
from designs.store import Store


@dataclass(frozen=True, slots=True)
class SweepRun:
    """One run. `headline` has its main numbers, and `error` the reason if it failed."""

    settings: Mapping[str, Any]
    headline: Mapping[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    error: str | None = None
    _source: tuple[Store, str] | dict[str, Any] | None = field(default=None, repr=False, compare=False)

    @property
    def results(self) -> dict[str, Any] | None:
        """What its results.json would hold, or None if it failed. Read from the store, if there is one."""
        if not isinstance(self._source, tuple):
            return self._source
        store, key = self._source
        if (entry := store.get(key)) is None:
            raise AnalysisError(f"A run has gone from the store {store.folder}. Run the sweep again.")
        results: dict[str, Any] = entry["results"]
        return results


@dataclass(frozen=True)
class Effect:
    """How one key moves one quantity: from `low` at the setting `low_at` to `high` at `high_at`.

    `centre` is the study as it stands, or the mean of the runs. A sampled sweep adds Sobol indices,
    and the Q² of the surrogate that gave them.
    """

    quantity: str
    key: str
    centre: float
    low: float
    high: float
    low_at: Any
    high_at: Any
    sobol_first: float | None = None
    sobol_total: float | None = None
    q2: float | None = None

    @property
    def swing(self) -> float:
        return self.high - self.low


@dataclass(frozen=True, kw_only=True)
class SweepResult(Result):
    """`runs` are in the plan's order, and each quantity's `effects` from the largest down.

    `base` has the study's own value of each key, and `reused` counts the runs found in the store.
    """

    study: SweepStudy
    runs: tuple[SweepRun, ...]
    effects: tuple[Effect, ...]
    base: Mapping[str, Any]
    reused: int

    def quantities(self) -> list[str]:
        """The names in the runs' headlines."""
        return list(dict.fromkeys(name for run in self.runs for name in run.headline))

    def data(self) -> dict[str, Any]:
        return {**self._overview(), "runs": [_entry(run) for run in self.runs]}

    def json_chunks(self, files: list[str]) -> Iterator[bytes]:
        """A run at a time, so that memory does not grow with their number."""
        head = {**self.preamble(), **strict_json(self._overview()), "files": files}
        yield _dumped(head, indent=1).removesuffix(b"\n}") + b',\n "runs": ['
        for place, run in enumerate(self.runs):
            yield b"," * (place > 0) + b"\n  " + _dumped(_entry(run))
        yield b"\n ]\n}"

    def tables(self) -> dict[str, ResultTable]:
        from calibeta.kinds.sweep.report import runs_table

        return {"sweep": runs_table(self)}

    def summary(self) -> list[ResultTable]:
        from calibeta.kinds.sweep.report import summary

        return summary(self)

    def sections(self) -> list[Section]:
        from calibeta.kinds.sweep.report import sections

        return sections(self)

    def headline(self) -> dict[str, float]:
        return {effect.quantity: effect.centre for effect in self.effects}

    def _overview(self) -> dict[str, Any]:
        return {"base": self.base, "effects": [asdict(effect) for effect in self.effects]}


def shown(value: Any) -> str:
    """A setting as short text."""
    if isinstance(value, float):
        return f"{value:.4g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def describe(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {shown(value)}" for key, value in settings.items()) or "–"


def _entry(run: SweepRun) -> dict[str, Any]:
    return {"settings": run.settings, "results": run.results} | ({"error": run.error} if run.error else {})


def _dumped(value: Any, indent: int | None = None) -> bytes:
    return json.dumps(value, indent=indent, allow_nan=False, ensure_ascii=False).encode()
