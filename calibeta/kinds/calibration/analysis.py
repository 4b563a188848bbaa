"""Finds the factor sets of a calibration study."""

from functools import partial

import numpy as np

from calibeta.context import RunContext
from calibeta.kinds.calibration.assessment import Assessed, Assessment
from calibeta.kinds.calibration.report import FormatCalibrationResult
from calibeta.kinds.calibration.setup import Setup, set_up
from calibeta.kinds.calibration.study import DESIGN_VALUE_SET, CalibrationStudy
from calibration.design_values import DesignValue, design_values, mean_factors
from calibration.forms import Form
from calibration.landscape import landscape
from calibration.proposals import Proposal, given
from designs.errors import AnalysisError, InputError
from designs.messages import Message
from designs.model import Columns
from designs.progress import Progress
from limit_states.expressions import Expression

MOST_ROUNDS = 6


def analyse(study: CalibrationStudy, context: RunContext) -> FormatCalibrationResult:
    setup = set_up(study)
    problem, forms = setup.problem, study.factor_forms(setup.problem)
    assessment = Assessment(study, setup, context)
    found = [assessment.assess(given(problem, "current", "current", {}))]
    for form in forms:
        found += _calibrate(study, assessment, form, context.progress)
    for done, proposal in enumerate(study.compared(problem), 1):
        found.append(assessment.assess(proposal))
        context.progress("Assessing further sets", done, len(study.compare))
    best = found[1 if forms else 0].factor_set
    table, gaps = _design_values(study, assessment, best.design)
    if study.design_values.factors:
        found.append(assessment.assess(_design_value_set(study, setup, table)))
    warnings = [*setup.warnings, *assessment.warnings, *(w for one in found for w in one.warnings), *gaps]
    contours = partial(landscape, problem, assessment.indices, best.proposal.factors, None)
    return FormatCalibrationResult(
        study=study,
        warnings=tuple(dict.fromkeys(warnings)),
        factor_sets={one.factor_set.name: one.factor_set for one in found},
        method=assessment.method(),
        strengths=tuple(_quantities(study, setup, set().union(*setup.needs.values()))),
        landscape=contours if forms and (study.is_all_formulas or study.assessment.surrogate) else None,
        setup=setup,
        leading_loads={one.factor_set.name: one.leading_loads for one in found},
        design_values=tuple(table),
        model_evaluations=assessment.evaluations if study.assessment.surrogate else None,
    )


def _calibrate(
    study: CalibrationStudy, assessment: Assessment, form: Form, progress: Progress
) -> list[Assessed]:
    """Optimise again for as long as a full assessment of the optimum holds a surprise."""
    # Corrections by a true model or by sampling take a few rounds. Otherwise a surprise is a hidden mode.
    quick_rounds = MOST_ROUNDS // 2 if study.assessment.surrogate or study.assessment.method != "form" else 1
    thorough = False
    for attempt in range(MOST_ROUNDS):
        thorough |= attempt >= quick_rounds
        assessment.draw_curves(thorough=thorough)
        try:
            best, *rounded = study.propose(assessment.setup.problem, form, assessment.indices, progress)
        except AnalysisError as error:
            if thorough or type(error) is not AnalysisError:  # its subclasses are of the model's own runs
                raise
            thorough = True
            continue
        if surveyed := assessment.verify(best.factors):
            return [assessment.assess(best, surveyed), *map(assessment.assess, rounded)]
    raise AnalysisError(
        f"{form.name}: after {MOST_ROUNDS} rounds a full assessment of the optimum still moves the indices. "
        "Give each mode of failure a limit state of its own, or a surrogate more points.",
        best.coefficients,
    )


def _quantities(study: CalibrationStudy, setup: Setup, needed: set[str]) -> list[str]:
    """The design quantities among the needed names. A model may take any, so there the final ones."""
    steps = {name for formula in setup.code.equations.expressions.values() for name in formula.names}
    return [name for name in study.design if name in needed and (study.is_all_formulas or name not in steps)]


def _design_values(
    study: CalibrationStudy, assessment: Assessment, start: Columns
) -> tuple[list[DesignValue], list[Message]]:
    """The method for each limit state that allows it. Where it was asked for by name, it must succeed."""
    setup, asked = assessment.setup, study.design_values
    table, warnings = list[DesignValue](), list[Message]()
    for state, name in enumerate(setup.limit_states if asked.enabled else ()):
        own = (
            [asked.solve_for[name]]
            if name in asked.solve_for
            else _quantities(study, setup, setup.needs[name])
        )
        if len(own) != 1:
            if asked.factors:
                raise InputError(f"design_values.solve_for: name the design quantity to solve for in {name}.")
            continue
        targets = setup.problem.everywhere(setup.problem.targets)[:, state]
        try:
            table += design_values(assessment.curves, state, start, own[0], targets, setup.characteristic)
        except AnalysisError as error:
            if asked.factors:
                raise AnalysisError(f"The design-value method failed for {name}: {error}") from None
            warnings.append(
                Message("The design-value method failed for {name}: {cause}", name=name, cause=str(error))
            )
    return table, warnings


def _design_value_set(study: CalibrationStudy, setup: Setup, table: list[DesignValue]) -> Proposal:
    means = dict.fromkeys(study.variables, np.nan) | mean_factors(setup.problem, table)
    factors = {
        name: float(Expression(text).evaluate(means)) for name, text in study.design_values.factors.items()
    }
    for name, value in factors.items():
        if not np.isfinite(value):
            raise InputError(
                f"design_values.factors.{name} has no value: it names a variable without a factor."
            )
    return given(setup.problem, DESIGN_VALUE_SET, "compared", factors)
