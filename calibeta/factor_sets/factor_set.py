"""A set of factors with the designs and the indices that it gives."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from calibration.diagnosis import label
from calibration.problem import CalibrationProblem
from calibration.proposals import Coefficient, Proposal
from designs.model import Array, Columns


@dataclass(frozen=True, kw_only=True, repr=False)
class FactorSet:
    """`design` is in the study's units, (situations,). `beta` is (situations, limit states), and so is
    each entry of `further`, whose keys are those of results.json, such as "beta_error"."""

    problem: CalibrationProblem
    proposal: Proposal
    design: Columns
    beta: Array
    further: Mapping[str, Array] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.proposal.name

    @property
    def role(self) -> str:
        """One of "current", "calibrated", "rounded" and "compared"."""
        return self.proposal.role

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        """The numbers that a code would print, with their intervals."""
        return self.proposal.coefficients

    @property
    def factors(self) -> dict[str, float]:
        """The same numbers by name: "gamma_Q", or "lambda_S (period = 0.6)" where the factor varies."""
        return {label(one.factor, one.place): one.value for one in self.coefficients}

    @property
    def rms_miss(self) -> float:
        """The weighted root mean square of index minus target."""
        return self.problem.rms_miss(self.beta)

    @property
    def objective(self) -> float:
        return self.problem.objective(self.beta)

    @cached_property
    def situations(self) -> list[dict[str, Any]]:
        """For each situation, its parameters, factors, design and indices, as in results.json."""
        groups = {
            "parameters": self.problem.situations.parameters,
            "factors": self.proposal.factors,
            "design": self.design,
        }
        indices = {"beta": self.beta, **self.further}
        return [
            {
                key: {name: values[row].item() for name, values in group.items()}
                for key, group in groups.items()
            }
            | {"share": float(share)}
            | {key: self._by_limit_state(values[row]) for key, values in indices.items()}
            for row, share in enumerate(self.problem.situations.shares)
        ]

    def _by_limit_state(self, values: Array) -> dict[str, float]:
        pairs = zip(self.problem.limit_states, values.tolist(), strict=True)
        return {state: value for state, value in pairs if not np.isnan(value)}

    def data(self) -> dict[str, Any]:
        return {
            "role": self.role,
            "coefficients": [asdict(coefficient) for coefficient in self.coefficients],
            "rms_miss": self.rms_miss,
            "objective": self.objective,
            "corrections": self.proposal.corrections,
            "situations": self.situations,
        }

    def __repr__(self) -> str:
        factors = ", ".join(f"{name}={value:.3f}" for name, value in self.factors.items())
        return f"FactorSet({self.name!r}: {factors}; rms_miss={self.rms_miss:.3f})"
