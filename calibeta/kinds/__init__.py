"""The kinds of study, a folder each. The `study` module of a folder names its schema STUDY."""

from functools import cache
from importlib import import_module
from pathlib import Path

from calibeta.study.base import Study
from designs.errors import require_choice


@cache
def kind_names() -> tuple[str, ...]:
    return tuple(
        sorted(path.parent.name.replace("_", "-") for path in Path(__file__).parent.glob("*/study.py"))
    )


def study_class(kind: str) -> type[Study]:
    require_choice(kind, kind_names(), "kind")
    schema: type[Study] = import_module(f"{__name__}.{kind.replace('-', '_')}.study").STUDY
    return schema
