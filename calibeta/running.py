"""Studies from Python."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from calibeta.context import open_context
from calibeta.report.language import require_language
from calibeta.study.load import StudySource, load_study
from designs.errors import InputError
from designs.executors import serial_algebra
from designs.progress import Progress, silent
from designs.text import FilePath


def run(
    study: StudySource,
    *,
    out: FilePath | None = None,
    settings: Mapping[str, Any] | None = None,
    lang: str = "en",
    allow_code: bool = False,
    store: FilePath | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Any:
    """Run a study file, or a dictionary of the same layout, and return its kind's result.

    `settings` override dotted keys, as in {"site.events_per_year": 0.3}. With `out`, the results
    and the report (in `lang`, "en" or "es") are written there. A study that runs code needs
    `allow_code`. `progress` is called with a stage's name, the units done and their total.

    The runs of a sweep and the evaluations of a user's solver are kept in the folder `store` (by
    default in `out`), and shared among local `workers` or sent to the Dask `scheduler`.
    """
    loaded = load_study(study, settings)
    require_language(lang)
    with (
        open_context(
            out=out,
            store=store,
            workers=workers,
            scheduler=scheduler,
            allow_code=allow_code,
            progress=progress,
        ) as context,
        _naming(study),
        serial_algebra(),
    ):
        result = loaded.run(context)
    if out is not None:
        result.save(out, lang=lang)
    return result


def check(study: StudySource, *, settings: Mapping[str, Any] | None = None) -> float:
    """Validate a study without running it. Returns a rough time for its analysis, in seconds."""
    loaded = load_study(study, settings)
    with _naming(study):
        return loaded.estimate_seconds()


@contextmanager
def _naming(study: StudySource) -> Iterator[None]:
    """Put the study's file before a fault that only its analysis finds."""
    try:
        yield
    except InputError as error:
        if not isinstance(study, Mapping):
            error.args = (f"{study}: {error}",)
        raise
