"""The study file of `kind = "calibration"`."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from calibeta.context import RunContext
from calibeta.factor_sets.study import FactorStudy, TargetTable
from calibeta.results import Result
from calibeta.study.base import Table
from calibeta.study.code_variables import CodeVariable, VariableChange
from calibeta.study.limit_states import FORMULA_STEP, MODEL_STEP, LimitStateStudy, MarginFormula, at_key
from calibeta.study.variables import Correlation, build_variables, require_usable_names
from designs.errors import InputError, require_choice
from limit_states.expressions import Expression

MAX_VARIABLES = 100
MAX_EQUATIONS = 200
MAX_LIMIT_STATES = 50
DESIGN_VALUE_SET = "design_value"

Formula = Annotated[str, AfterValidator(lambda text: Expression(text).text)]
Combinations = Annotated[dict[str, Formula], Field(min_length=1)]


class FormatLimitStateTable(TargetTable):
    """A way to fail, and the index asked of it."""

    expression: MarginFormula = Field(
        description="Negative at failure. It names variables, parameters, the design or a model's outputs."
    )
    applies: Formula | None = Field(
        None, description="Where it is checked, as in \"material == 'steel'\". By default everywhere."
    )


class AssessmentTable(Table):
    """How the indices are obtained and checked."""

    method: Literal["form", "sampling"] = Field(
        default="form", description="The indices to calibrate: FORM's, or those of importance sampling."
    )
    check: bool = Field(default=True, description="Check FORM by importance sampling, for every factor set.")
    target_cov: float | None = Field(
        default=None,
        ge=0.002,
        le=0.2,
        description="The CoV of each sampled pf. By default 0.01; 0.05 in a check.",
    )
    surrogate: bool | None = Field(
        default=None, description="Work on a surrogate of the model. By default yes, unless it is formulas."
    )
    surrogate_points: int | None = Field(
        default=None, ge=3, description="Runs of the model to fit it to. By default some twelve an input."
    )
    step: float | None = Field(
        default=None,
        ge=1e-10,
        le=0.1,
        description="Finite-difference step (standard deviations). By default 1e-6; 0.01 on a model itself.",
    )


class DesignValuesTable(Table):
    """The design-value method, as a comparison."""

    enabled: bool | None = Field(
        default=None, description="Whether to apply it. By default where all is formulas."
    )
    solve_for: dict[str, str] = Field(
        default={}, description="By limit state, the design quantity to solve for, where it uses several."
    )
    factors: dict[str, Formula] = Field(
        default={},
        description='Assess a set "design_value": its factors from the variables\' mean ones, as "R * XR".',
    )


class CalibrationStudy(FactorStudy, LimitStateStudy):
    """The factors with which a code's own design equations come nearest to its target indices."""

    kind: Literal["calibration"] = Field(description="The kind of study.")
    variables: Annotated[dict[str, CodeVariable], AfterValidator(require_usable_names)] = Field(
        min_length=1, max_length=MAX_VARIABLES, description="The random variables and constants, by name."
    )
    variables_by: dict[str, dict[str, dict[str, VariableChange]]] = Field(
        {},
        description="Variables that differ with a parameter's value, as in [variables_by.material.concrete].",
    )
    correlation: Correlation = Field([])
    turkstra: Literal["governing", "each"] = Field(
        "governing",
        description="Whether only the worst leading load counts, or each as a situation of its own.",
    )
    design: Annotated[dict[str, Formula | Combinations], AfterValidator(require_usable_names)] = Field(
        min_length=1,
        max_length=MAX_EQUATIONS,
        description="Each design quantity's formula, or a table of named combinations whose largest governs.",
    )
    limit_states: dict[str, FormatLimitStateTable] = Field(
        min_length=1, max_length=MAX_LIMIT_STATES, description="The limit states, by name."
    )
    assessment: AssessmentTable = Field(AssessmentTable(), description="How the indices are obtained.")
    design_values: DesignValuesTable = Field(DesignValuesTable(), description="The design-value method.")

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        with at_key("correlation"):
            build_variables(self.variables, self.correlation)
        for state, quantity in self.design_values.solve_for.items():
            require_choice(state, self.limit_states, "limit state in design_values.solve_for:")
            require_choice(quantity, self.design, "design quantity in design_values.solve_for:")
        for factor, text in self.design_values.factors.items():
            with at_key(f"design_values.factors.{factor}"):
                require_choice(factor, self.factors, "factor")
                Expression(text).require_names(self.variables)
        forms = [form if isinstance(form, str) else form.name for form in self.calibrate.forms]
        if self.design_values.factors and DESIGN_VALUE_SET in [*forms, *self.compare]:
            raise InputError(
                f"design_values.factors makes a set named {DESIGN_VALUE_SET!r}. Rename the other."
            )
        if self.assessment.surrogate and self.model is None:
            raise InputError("assessment.surrogate stands in for a [model], and the study has none.")
        self._fill_defaults()
        return self

    def _fill_defaults(self) -> None:
        given, asked = self.assessment.model_dump(exclude_none=True), self.design_values
        surrogate = given.get("surrogate", not self.is_all_formulas)
        defaults = {
            "surrogate": surrogate,
            "step": FORMULA_STEP if surrogate or self.is_all_formulas else MODEL_STEP,
            "target_cov": 0.01 if self.assessment.method == "sampling" else 0.05,
        }
        self.__dict__["assessment"] = self.assessment.model_copy(update=defaults | given)
        enabled = self.is_all_formulas and not surrogate if asked.enabled is None else asked.enabled
        if (enabled and surrogate) or (asked.factors and not enabled):
            raise InputError(
                "design_values: the method needs enabled = true, and assessment.surrogate = false."
            )
        self.__dict__["design_values"] = asked.model_copy(update={"enabled": enabled})

    def run(self, context: RunContext) -> Result:
        from calibeta.kinds.calibration.analysis import analyse

        return analyse(self, context)

    def estimate_seconds(self) -> float:
        from calibeta.kinds.calibration.setup import set_up

        setup = set_up(self)
        forms = len(self.factor_forms(setup.problem))
        problems = int(setup.cases.exists.sum()) * len(self.limit_states)
        sets = 1 + len(self.compare) + forms * (2 if self.calibrate.round_to else 1)
        searches = forms * 25 * self.calibrate.starts
        samples = self.assessment.check * 7 / (self.assessment.target_cov or 1) ** 2
        evaluations = problems * (4 * searches * len(self.variables) + sets * (2000 + samples))
        seconds = 0.1 + 5e-8 * len(self.variables) * evaluations
        if self.model is None:
            return seconds
        if self.assessment.surrogate:
            planned = self.assessment.surrogate_points or 12 * (len(self.variables) + len(self.design))
            return 3 + 10 * seconds + self.model.estimate_seconds(planned + 2 * problems * (sets + forms))
        return seconds + self.model.estimate_seconds(int(evaluations))


STUDY = CalibrationStudy
