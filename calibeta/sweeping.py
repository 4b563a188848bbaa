"""Sweeps from Python."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from calibeta.kinds.sweep.result import SweepResult
from calibeta.running import run
from calibeta.study.load import StudySource, load_study, read_study
from designs.errors import InputError
from designs.progress import Progress, silent
from designs.text import FilePath


def sweep(
    study: StudySource,
    vary: Mapping[str, Any] | None = None,
    *,
    plan: str | None = None,
    samples: int | None = None,
    out: FilePath | None = None,
    settings: Mapping[str, Any] | None = None,
    lang: str = "en",
    allow_code: bool = False,
    store: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SweepResult:
    """Run a study for each setting of the dotted keys in `vary`.

    A key takes a list of values, or a range {"lower": a, "upper": b} with optional "steps". `plan` is
    "grid", "one-at-a-time", or "latin-hypercube" with `samples` runs. `settings` hold for every run.
    A study that is itself of kind "sweep" gains these options. The others are those of `run`.
    """
    tables = dict(study) if isinstance(study, Mapping) else read_study(Path(study))
    if tables.get("kind") == "sweep":
        tables = load_study(study).model_dump(mode="json", exclude_none=True)
    elif not vary:
        raise InputError("Nothing varies. Add --vary KEY=V1,V2, as in --vary site.events_per_year=0.1,0.2.")
    else:
        tables = {"kind": "sweep", "study": tables if isinstance(study, Mapping) else str(study)}
    tables["vary"] = tables.get("vary", {}) | {key: _plain(values) for key, values in (vary or {}).items()}
    for key, value in (settings or {}).items():
        # In quotation marks, a whole table replaces the study's, as it does in a single run.
        whole = isinstance(value, Mapping) and key.isidentifier()
        tables.setdefault("settings", {})[f'"{key}"' if whole else key] = _plain(value)
    if samples is not None:
        if (plan := plan or "latin-hypercube") != "latin-hypercube":
            raise InputError(
                f"A {plan} sweep takes no number of samples. Leave it out, or sample by latin-hypercube."
            )
        tables["samples"] = samples
    if plan is not None:
        tables["plan"] = plan
    result: SweepResult = run(
        tables,
        out=out,
        lang=lang,
        allow_code=allow_code,
        store=store,
        workers=workers,
        scheduler=scheduler,
        progress=progress,
    )
    return result


def _plain(values: Any) -> Any:
    """Arrays, ranges and tuples as lists of Python's own numbers."""
    if isinstance(values, Mapping):
        return {key: _plain(value) for key, value in values.items()}
    if hasattr(values, "tolist"):
        return values.tolist()
    return (
        list(map(_plain, values)) if isinstance(values, Iterable) and not isinstance(values, str) else values
    )
