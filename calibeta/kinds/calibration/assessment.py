"""The indices of a factor set: quickly for the optimiser, and in full for the report."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from calibeta.context import RunContext
from calibeta.factor_sets.factor_set import FactorSet
from calibeta.kinds.calibration.setup import Setup
from calibeta.kinds.calibration.study import CalibrationStudy
from calibration.form_assessor import FormAssessor, Surveyed
from calibration.index_curves import IndexCurves, design_ranges
from calibration.problem import Rows
from calibration.proposals import Proposal
from calibration.sampling_check import check_warnings, sampled_indices, shape_warnings
from designs.errors import AnalysisError, InputError
from designs.messages import Message
from designs.model import Array, Columns, Model

SETTLED, SETTLED_ON_SURROGATE = 1e-3, 1e-2  # between the optimiser's indices and a survey's
NOTABLE_CORRECTION = 0.05


@dataclass(frozen=True)
class Assessed:
    factor_set: FactorSet
    leading_loads: list[dict[str, str]]  # by situation and limit state
    warnings: list[Message]


class Assessment:
    """Fits the surrogate, if there is one, and learns from each survey how to correct its quick indices."""

    def __init__(self, study: CalibrationStudy, setup: Setup, context: RunContext) -> None:
        self.study, self.options, self.setup = study, study.assessment, setup
        self.rows = setup.problem.situations.rows
        self.warnings: list[Message] = []
        self.evaluations = 0  # of the true model, where a surrogate stands in for it
        self._true_model: Model | None = None
        self._sampled_less_form = np.zeros(setup.applies.shape)
        compared = [setup.problem.uniform(values) for values in ({}, *study.compare.values())]
        self._ranges = design_ranges(setup.problem, setup.code, compared)
        model, about_motions = study.build_model(context)
        self.warnings += about_motions
        if model is not None and self.options.surrogate:
            self._true_model, model = model, self._fit(model, context)
        self.assessor = FormAssessor(
            setup.limit_states,
            setup.cases,
            setup.givens,
            setup.applies,
            model=model,
            step=self.options.step or 0,
        )
        self.curves = IndexCurves(self.assessor, {})

    def draw_curves(self, *, thorough: bool) -> None:
        """Renew the quick indices: by following the latest design points, or by surveys throughout."""
        self.assessor.thorough = thorough
        self.curves = IndexCurves(self.assessor, self._ranges)

    def _fit(self, model: Model, context: RunContext) -> Model:
        from calibration.stand_in import fit_stand_in

        study, setup = self.study, self.setup
        named = dict.fromkeys(name for formula in setup.limit_states.values() for name in formula.names)
        outputs = [name for name in named if name not in {*study.variables, *setup.givens, *study.design}]
        if not outputs:
            raise InputError("limit_states: none names an output of the model. Name one, or remove [model].")
        # A whole number, so that studies with nearby targets share their plan.
        reach = float(np.clip(np.ceil(np.max(setup.problem.targets) + 0.5), 3, 8))
        options: dict[str, Any] = {
            "reach": reach,
            "outputs": outputs,
            "points": self.options.surrogate_points,
            "seed": study.seed,
        }
        spans = [
            {name: values.tolist() for name, values in own.items()} for own in (self._ranges, setup.givens)
        ]
        surrogate = context.stage(
            "surrogate",
            [study.model, study.motions, repr(setup.cases.sets), spans, options],
            partial(fit_stand_in, model, self._ranges, setup.cases, setup.givens, **options),
        )
        self.warnings += surrogate.warnings
        self.evaluations += surrogate.evaluations
        return surrogate

    def indices(self, factors: Columns, rows: Rows) -> Array:
        return self.curves(self.setup.code.design(factors, rows), rows) + self._sampled_less_form[rows]

    def survey(self, factors: Columns) -> list[Surveyed]:
        """Each limit state, searched in full and confirmed on the true model."""
        designs, states = self.setup.code.design(factors, self.rows), range(len(self.setup.limit_states))
        if self._true_model is None:
            return [self.assessor.survey(state, designs) for state in states]
        from calibration.stand_in import confirm

        confirmed = [confirm(self.assessor, state, designs, self._true_model) for state in states]
        self.evaluations += sum(runs for _, runs in confirmed)
        return [surveyed for surveyed, _ in confirmed]

    def verify(self, factors: Columns) -> list[Surveyed] | None:
        """The survey if it bears the quick indices out. Otherwise None, and they are now corrected."""
        believed, surveyed = self.indices(factors, self.rows), self.survey(factors)
        found, allowed = self._form_indices(surveyed), SETTLED_ON_SURROGATE if self._true_model else SETTLED
        if self.options.method == "sampling":
            sampled, errors = self._sample(surveyed, stream=1)
            self._sampled_less_form, found, allowed = sampled - found, sampled, allowed + np.nanmax(errors)
        return surveyed if np.nanmax(np.abs(found - believed)) < allowed else None

    def assess(self, proposal: Proposal, surveyed: list[Surveyed] | None = None) -> Assessed:
        surveyed, by_sampling = surveyed or self.survey(proposal.factors), self.options.method == "sampling"
        design, beta = self.setup.code.design(proposal.factors, self.rows), self._form_indices(surveyed)
        further, warnings = {}, list(proposal.warnings)
        if by_sampling:  # on a sample that the optimiser never saw
            further["beta_form"] = beta
            beta, further["beta_error"] = self._sample(surveyed, stream=0)
        elif self.options.check:
            further["beta_sampled"], further["beta_sampled_error"] = self._sample(surveyed, stream=0)
        if self._true_model:
            further["beta_surface"] = IndexCurves(self.assessor.uncorrected(), {})(design, self.rows)
        leading: list[dict[str, str]] = [{} for _ in self.rows]
        for k, (state, one) in enumerate(zip(self.setup.limit_states, surveyed, strict=True)):
            label, where = f"{proposal.name}, {state}", self.setup.applies[:, k]
            if not by_sampling:
                warnings += shape_warnings(label, one)
            if "beta_sampled" in further:
                sampled, errors = further["beta_sampled"][where, k], further["beta_sampled_error"][where, k]
                warnings += check_warnings(label, one, sampled, errors)
            for problem in one.governing:
                if load := self.setup.cases.leading[one.margins.sets[problem]]:
                    leading[one.margins.situations[problem]][state] = load
        chosen = FactorSet(
            problem=self.setup.problem, proposal=proposal, design=design, beta=beta, further=further
        )
        return Assessed(chosen, leading, [*warnings, *_doubts(chosen)])

    def _table(self, by_limit_state: list[Array]) -> Array:
        table = np.full(self.setup.applies.T.shape, np.nan)
        table[self.setup.applies.T] = np.concatenate(by_limit_state)
        return table.T

    def _form_indices(self, surveyed: list[Surveyed]) -> Array:
        return self._table([one.indices[one.governing] for one in surveyed])

    def _sample(self, surveyed: list[Surveyed], *, stream: int) -> tuple[Array, Array]:
        seed, cov = (self.study.seed, stream), self.options.target_cov or 0
        estimates = [sampled_indices(one, target_cov=cov, seed=seed) for one in surveyed]
        beta, errors = (self._table(list(part)) for part in zip(*estimates, strict=True))
        if self.options.method == "sampling" and len(
            lost := np.argwhere(np.isnan(beta) & self.setup.applies)
        ):
            raise AnalysisError(
                f"Sampling gave no index for {self.assessor.names[lost[0, 1]]!r} in situation "
                f"{lost[0, 0] + 1}. The limit state may be undefined for likely values: truncate a variable."
            )
        return beta, errors

    def method(self) -> Message:
        if self.options.method == "sampling":
            how = Message("Indices are by importance sampling, on a sample that the optimiser never saw.")
        else:
            how = Message(
                "Indices are by FORM, at the nearest design point that a search from many starts found."
            )
        if self._true_model is None:
            return how
        return Message(
            "{how} A surrogate stands in for the model, in sampling too; the model itself corrected it at "
            "the design points. That took {count} evaluations in all.",
            how=how,
            count=self.evaluations,
        )


def _doubts(one: FactorSet) -> Iterator[Message]:
    generous = one.beta + 3 * one.further.get("beta_error", 0)
    shortfall = float(one.problem.shortfall(generous, one.problem.situations.rows))
    if one.role in ("calibrated", "rounded") and shortfall > SETTLED_ON_SURROGATE:
        yield Message(
            "{name}: assessed in full, an index is {gap:.3f} below its floor.", name=one.name, gap=shortfall
        )
    if "beta_surface" in one.further:
        gap = float(np.nanmax(np.abs(one.further.get("beta_form", one.beta) - one.further["beta_surface"])))
        if gap > NOTABLE_CORRECTION:
            yield Message(
                "{name}: the model moved the surrogate's indices by up to {gap:.2f}. It may have nearer "
                "design points that the surrogate hides, so they may still be too high.",
                name=one.name,
                gap=gap,
            )
