"""Partial factors for structural design codes, verified by direct simulation.

>>> import calibeta as cb
>>> loads = cb.Variables(R=cb.normal(mean=4, std=1), S=cb.normal(mean=2, std=1))
>>> round(cb.form(lambda R, S: R - S, loads).beta, 3)
1.414
"""

import ast
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from calibeta.shadowing import refuse_shadowed_packages

__version__ = "0.1.0"


@cache
def _homes() -> dict[str, tuple[str, str]]:
    """The module and name behind each public name, read from calibeta/api without importing it."""
    return {
        alias.asname or alias.name: (node.module, alias.name)
        for topic in sorted(Path(__file__).with_name("api").glob("*.py"))
        for node in ast.parse(topic.read_text(encoding="utf-8")).body
        if isinstance(node, ast.ImportFrom) and node.module
        for alias in node.names
    }


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    if name not in _homes():
        raise AttributeError(f"module 'calibeta' has no attribute {name!r}")
    refuse_shadowed_packages()
    module, attribute = _homes()[name]
    globals()[name] = value = getattr(import_module(module), attribute)
    return value


def __dir__() -> list[str]:
    return sorted(_homes())
