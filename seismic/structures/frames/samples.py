"""The arrays of samples that lie anywhere inside a frame."""

from dataclasses import fields, is_dataclass, replace
from typing import Any

import numpy as np

from designs.model import Array
from seismic.structures.concrete.section import sample_count
from seismic.structures.frames.frame import Frame


def count_samples(frame: Frame) -> int:
    """How many frames this one stands for."""
    arrays: list[Array] = []
    _collect(list(frame.storeys), arrays, set())
    return sample_count(arrays)


def take_samples(frame: Frame, rows: slice) -> Frame:
    """The frame with those samples alone. Members that were shared stay so."""
    return replace(frame, storeys=_taken(list(frame.storeys), rows, {}))


def _collect(item: Any, arrays: list[Array], seen: set[int]) -> None:
    if isinstance(item, np.ndarray):
        arrays += [item] if item.ndim else []
    elif isinstance(item, list | tuple):
        for part in item:
            if not isinstance(part, float):
                _collect(part, arrays, seen)
    elif is_dataclass(item) and id(item) not in seen:
        seen.add(id(item))
        _collect([getattr(item, field.name) for field in fields(item)], arrays, seen)


def _taken(item: Any, rows: slice, done: dict[int, Any]) -> Any:
    if isinstance(item, np.ndarray):
        return item[rows] if item.size > 1 else item
    if isinstance(item, list | tuple):
        return [_taken(part, rows, done) for part in item]
    if is_dataclass(item) and not isinstance(item, type):
        if id(item) not in done:
            parts = {field.name: _taken(getattr(item, field.name), rows, done) for field in fields(item)}
            done[id(item)] = replace(item, **parts)
        return done[id(item)]
    return item
