"""Drawing on two cores. Plots are closures, which only a forked process can share."""

import json
import os
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import TypeVar

from designs.threads import thread_count

Item = TypeVar("Item")


def map_forked(function: Callable[[Item], str], items: Sequence[Item]) -> list[str]:
    """`function` of each item. A child takes every other one where forking is safe: on Linux, with
    no other thread. Whatever the child fails to deliver is done here, where its error can be raised."""
    if sys.platform != "linux" or threading.active_count() > 1 or thread_count() < 2 or len(items) < 2:
        return list(map(function, items))
    reading, writing = os.pipe()
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of BLAS's idle threads
            child = os.fork()
    except OSError:
        child = None
    if child == 0:
        try:
            os.close(reading)
            with os.fdopen(writing, "w") as pipe:
                json.dump([function(item) for item in items[1::2]], pipe)
        finally:
            os._exit(0)
    os.close(writing)
    texts = [""] * len(items)
    try:
        with os.fdopen(reading) as pipe:
            texts[::2] = map(function, items[::2])
            delivered = pipe.read()
    finally:
        if child:
            os.waitpid(child, 0)
    try:
        texts[1::2] = json.loads(delivered)
    except ValueError:
        texts[1::2] = map(function, items[1::2])
    return texts
