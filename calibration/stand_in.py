"""Calibration on a model that is too dear for FORM: a surrogate proposes, and the model confirms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from calibration.form_assessor import FormAssessor, Surveyed
from calibration.load_cases import LoadCases
from designs.distributions import Distribution, lognormal, normal
from designs.errors import AnalysisError
from designs.model import Columns, Model
from designs.variables import Variables
from surrogates.fitted import Surrogate, fit_surrogate

CONFIRMED = 0.02  # the last correction of an index; what remains is far smaller
CONTENDING = 0.5  # a load case whose index is so much above the lowest is left unconfirmed
MOST_CORRECTIONS = 6


def fit_stand_in(
    model: Model,
    designs: Columns,
    cases: LoadCases,
    givens: Mapping[str, NDArray[Any]],
    *,
    target: float,
    outputs: Sequence[str],
    points: int | None,
    seed: int,
) -> Surrogate:
    """A surrogate over every situation's variables and the designs' range, for indices near `target`."""
    reach = float(np.clip(target + 0.5, 3, 8))
    spanned = dict(designs)
    spanned |= {
        n: values for n, values in givens.items() if values.dtype.kind == "f" and n not in cases.sets[0]
    }
    ranges = {name: (float(np.nanmin(values)), float(np.nanmax(values))) for name, values in spanned.items()}
    laws = {name: _covering([one[name] for one in cases.sets], reach) for name in cases.sets[0]}
    variables = cases.sets[0] if len(cases.sets) == 1 else Variables(laws)
    return fit_surrogate(
        model, variables, points=points, seed=seed, reach=reach, ranges=ranges, outputs=outputs
    )


def _covering(laws: Sequence[Distribution], reach: float) -> Distribution:
    """A law whose values within `reach` standard deviations span those of all the laws."""
    if len(set(laws)) == 1:
        return laws[0]
    ends = np.array([law.from_standard([-reach, reach]) for law in set(laws)])
    low, high = float(ends.min()), float(ends.max())
    if low <= 1e-3 * high:
        return normal(mean=(low + high) / 2, std=(high - low) / (2 * reach))
    variance = (np.log(high / low) / (2 * reach)) ** 2
    return lognormal(mean=np.sqrt(low * high * np.exp(variance)), cov=np.sqrt(np.expm1(variance)))


def confirm(assessor: FormAssessor, state: int, designs: Columns, model: Model) -> tuple[Surveyed, int]:
    """Shift the surrogate's g until it equals the model's at the design points. Also counts the runs.

    An error in the surrogate's slopes then moves the index only at second order.
    """
    surveyed, runs = assessor.survey(state, designs), 0
    if surveyed.margins.model is None:
        return surveyed, runs
    for _ in range(MOST_CORRECTIONS):
        margins, before = surveyed.margins, surveyed.indices
        lowest = before[surveyed.governing][np.unique(margins.situations, return_inverse=True)[1]]
        problems = np.flatnonzero(before < lowest + CONTENDING)
        u = np.array([surveyed.surveys[problem].points[0].u for problem in problems])
        true = replace(margins, model=model, shifts=np.zeros(len(margins)))(u, problems)
        runs += len(problems)
        if not np.isfinite(true).all():
            situation = margins.situations[problems[np.argmin(np.isfinite(true))]] + 1
            raise AnalysisError(
                f"The model gives no finite result at the design point of situation {situation}, so the "
                "surrogate cannot be confirmed there. Make the model return a finite margin at collapse."
            )
        assessor.shifts[state, margins.situations[problems], margins.cases[problems]] += true - margins(
            u, problems
        )
        surveyed = assessor.survey(state, designs)
        gap = float(np.max(np.abs(surveyed.indices[problems] - before[problems])))
        if gap < CONFIRMED and np.isin(surveyed.governing, problems).all():
            return surveyed, runs
    raise AnalysisError(
        f"After {MOST_CORRECTIONS} corrections the surrogate and the model still differ by {gap:.2f} in "
        f"the index of {assessor.names[state]!r}. Raise assessment.surrogate_points, or narrow the bounds."
    )
