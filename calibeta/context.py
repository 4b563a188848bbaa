"""What a run is given besides its study."""

import hashlib
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pydantic_core import to_json

from designs.progress import Progress, silent

Outcome = TypeVar("Outcome")

_STAGES_KEPT = 8


@dataclass(frozen=True, kw_only=True)
class RunContext:
    progress: Progress = silent
    allow_code: bool = False
    stages: OrderedDict[str, Any] = field(default_factory=OrderedDict)

    def stage(self, name: str, inputs: Any, compute: Callable[[], Outcome]) -> Outcome:
        """`compute()`, unless a recent run in this context had the same `inputs` for this stage.

        `inputs` is all that the outcome depends on: tables, dataclasses, numbers and lists of them.
        """
        key = name + hashlib.sha256(to_json(inputs)).hexdigest()
        if key not in self.stages:
            self.stages[key] = compute()
            while len(self.stages) > _STAGES_KEPT:
                self.stages.popitem(last=False)
        self.stages.move_to_end(key)
        outcome: Outcome = self.stages[key]
        return outcome
