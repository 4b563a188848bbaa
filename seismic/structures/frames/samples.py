"""The arrays of samples that lie anywhere inside a frame."""

from dataclasses import replace
from typing import Any

import numpy as np

from seismic.structures.concrete.section import sample_count
from seismic.structures.frames.frame import Frame

_PARTS = ("column", "beam", "materials")  # all other fields, but for `layers`, hold numbers


def count_samples(frame: Frame) -> int:
    """How many frames this one stands for."""
    numbers: list[Any] = []
    _collect(frame.storeys, numbers, set())
    return sample_count([number for number in numbers if _is_array(number)])


def take_samples(frame: Frame, rows: slice) -> Frame:
    """The frame with those samples alone. Members that were shared stay so."""
    done: dict[int, Any] = {}

    def cut(number: Any) -> Any:
        return np.asarray(number)[rows] if _is_array(number) and len(number) > 1 else number

    def field(name: str, value: Any) -> Any:
        if name == "layers":
            return [(cut(depth), cut(area)) for depth, area in value]
        return taken(value) if name in _PARTS else cut(value)

    def taken(part: Any) -> Any:
        if not hasattr(part, "__dataclass_fields__"):
            return [taken(each) for each in part]
        if id(part) not in done:
            changes = {name: field(name, getattr(part, name)) for name in part.__dataclass_fields__}
            done[id(part)] = replace(part, **changes)
        return done[id(part)]

    return replace(frame, storeys=taken(frame.storeys))


def _is_array(number: Any) -> bool:
    return not isinstance(number, float) and np.ndim(number) > 0


def _collect(part: Any, numbers: list[Any], seen: set[int]) -> None:
    if not hasattr(part, "__dataclass_fields__"):
        for each in part:
            _collect(each, numbers, seen)
    elif id(part) not in seen:
        seen.add(id(part))
        for name in part.__dataclass_fields__:
            value = getattr(part, name)
            if name in _PARTS:
                _collect(value, numbers, seen)
            else:
                numbers += [number for layer in value for number in layer] if name == "layers" else [value]
