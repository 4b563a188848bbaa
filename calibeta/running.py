"""Studies from Python."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from calibeta.context import RunContext
from calibeta.report.language import require_language
from calibeta.report.output import require_writable
from calibeta.study.load import StudySource, load_study
from designs.progress import Progress, silent


def run(
    study: StudySource,
    *,
    out: str | os.PathLike[str] | None = None,
    settings: Mapping[str, Any] | None = None,
    lang: str = "en",
    allow_code: bool = False,
    progress: Progress = silent,
) -> Any:
    """Run a study file, or a dictionary of the same layout, and return its kind's result.

    `settings` override dotted keys, as in {"site.events_per_year": 0.3}. With `out`, the results
    and the report (in `lang`, "en" or "es") are written there. A study that runs code needs
    `allow_code`. `progress` is called with a stage's name, the units done and their total.
    """
    loaded = load_study(study, settings)
    require_language(lang)
    if out is not None:
        require_writable(Path(out))
    result = loaded.run(RunContext(progress=progress, allow_code=allow_code))
    if out is not None:
        result.save(out, lang=lang)
    return result


def check(study: StudySource, *, settings: Mapping[str, Any] | None = None) -> float:
    """Validate a study without running it. Returns a rough time for its analysis, in seconds."""
    return load_study(study, settings).estimate_seconds()
