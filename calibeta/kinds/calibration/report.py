"""The result of calibrating a format written as formulas, and its own part of the report."""

from dataclasses import asdict, astuple, dataclass
from itertools import groupby
from typing import Any

import numpy as np

from calibeta.factor_sets.factor_set import FactorSet
from calibeta.factor_sets.result import CalibrationResult
from calibeta.factor_sets.tables import spread
from calibeta.kinds.calibration.setup import Setup
from calibeta.kinds.calibration.study import CalibrationStudy
from calibeta.report.blocks import ResultTable, Section
from calibeta.report.language import tr
from calibeta.report.variables import law_columns, law_rows
from calibration.design_values import DesignValue, mean_factors
from designs.model import Array

MOST_PARAMETERS = 4  # in the report's table of situations


@dataclass(frozen=True, kw_only=True, repr=False)
class FormatCalibrationResult(CalibrationResult):
    """`design_values` has a row for each situation, limit state and variable."""

    study: CalibrationStudy
    setup: Setup
    leading_loads: dict[str, list[dict[str, str]]]  # by factor set, situation and limit state
    design_values: tuple[DesignValue, ...]
    model_evaluations: int | None  # where a surrogate stood in

    def data(self) -> dict[str, Any]:
        data = super().data()
        for name, entry in data["factor_sets"].items():
            entry["situations"] = [
                situation | {key: value for key, value in further.items() if value}
                for situation, further in zip(entry["situations"], self._further(name), strict=True)
            ]
        data["design_values"] = [asdict(row) for row in self.design_values]
        return data | (
            {} if self.model_evaluations is None else {"model_evaluations": self.model_evaluations}
        )

    def _further(self, name: str) -> list[dict[str, Any]]:
        governing = self.setup.code.governing(
            self.factor_sets[name].proposal.factors, self.problem.situations.rows
        )
        return [
            {
                "characteristic": {f"{variable}_k": value for variable, value in own.characteristic.items()},
                "governing": {quantity: names[row] for quantity, names in governing.items()},
                "leading_load": self.leading_loads[name][row],
            }
            for row, own in enumerate(self.setup.variables)
        ]

    def tables(self) -> dict[str, ResultTable]:
        tables = super().tables() | {"variables": self._variables()}
        if self.design_values:
            columns = [
                tr("Situation"),
                tr("Limit state"),
                tr("Leading load"),
                tr("Design quantity"),
                tr("Required"),
            ]
            columns += [
                tr("Variable"),
                "α",
                tr("Design value"),
                tr("Characteristic value or mean"),
                tr("Factor"),
            ]
            rows = list(map(astuple, self.design_values))
            tables["design_values"] = ResultTable(tr("The design-value method"), columns, rows)
        return tables

    def summary(self) -> list[ResultTable]:
        return [*super().summary(), *([self._check()] if self._is_sampled else [])]

    def sections(self) -> list[Section]:
        sections = super().sections()
        if self._is_sampled:
            how = tr("Each index was estimated again by importance sampling about its design points.")
            sections.append(Section(tr("FORM against sampling"), [how, self._check()]))
        chosen = [name for name, one in self.factor_sets.items() if one.role != "compared"]
        sections.append(Section(tr("Situation by situation"), [self._situations(name) for name in chosen]))
        if self.design_values:
            how = tr(
                "Each situation is designed to meet its target exactly. A variable's factor is its design "
                "value over its characteristic value, or the inverse for a resistance; the mean stands in "
                "where there is no characteristic value. Such factors differ between situations."
            )
            sections.append(Section(tr("The design-value method"), [how, self._design_value_factors()]))
        return [*sections, Section(tr("The code format"), [self._formulas(), self._variables()])]

    @property
    def _is_sampled(self) -> bool:
        return self.study.assessment.check or self.study.assessment.method == "sampling"

    def _check(self) -> ResultTable:
        rows = []
        for name, one in self.factor_sets.items():
            for k, state in enumerate(self.problem.limit_states):
                first_order, sampled, errors = (values[:, k] for values in _both_indices(one))
                gaps = sampled - first_order
                worst = int(np.argmax(np.nan_to_num(np.abs(gaps), nan=-1)))
                means = (spread(self.problem, values)[0] for values in (first_order, sampled))
                rows.append([name, state, *means, gaps[worst], errors[worst]])
        columns = [tr("Factor set"), tr("Limit state"), tr("Mean β, FORM"), tr("Mean β, sampled")]
        columns += [tr("Largest gap"), tr("Its standard error")]
        return ResultTable(tr("Sampling check"), columns, rows, ["", "", ".3f", ".3f", "+.3f", ".3f"])

    def _situations(self, name: str) -> ResultTable:
        one, further, problem = self.factor_sets[name], self._further(name), self.problem
        rows, states = np.nonzero(self.setup.applies)
        columns: list[tuple[str, Any, str]] = [(tr("Situation"), (rows + 1).tolist(), "")]
        shown = list(problem.situations.parameters.items())[:MOST_PARAMETERS]
        columns += [(parameter, values[rows].tolist(), "") for parameter, values in shown]
        for quantity in self.strengths[:2]:
            columns.append((quantity, one.design[quantity][rows], ""))
        if further[0]["governing"]:
            columns.append(
                (tr("Governs"), [", ".join(further[row]["governing"].values()) for row in rows], "")
            )
        names = [problem.limit_states[state] for state in states]
        if len(problem.limit_states) > 1:
            columns.append((tr("Limit state"), names, ""))
        if self.setup.cases.index.shape[1] > 1:
            loads = [further[row]["leading_load"].get(state) for row, state in zip(rows, names, strict=True)]
            columns.append((tr("Leading load"), loads, ""))
        first_order, sampled = _both_indices(one)[:2] if self._is_sampled else (one.beta, None)
        columns.append(("β, FORM", first_order[rows, states], ".3f"))
        if sampled is not None:
            columns.append((tr("β, sampled"), sampled[rows, states], ".2f"))
        headings, cells, formats = zip(*columns, strict=True)
        return ResultTable(
            tr("With the set “{name}”", name=name), headings, list(zip(*cells, strict=True)), formats
        )

    def _design_value_factors(self) -> ResultTable:
        rows = []
        for state, group in groupby(self.design_values, key=lambda row: row.limit_state):
            own = list(group)
            for variable, mean in mean_factors(self.problem, own).items():
                factors = [row.factor for row in own if row.variable == variable]
                alphas = [row.alpha for row in own if row.variable == variable]
                extremes = (np.nanmin(factors), np.nanmax(factors), min(alphas), max(alphas))
                rows.append([state, variable, mean, *extremes])
        columns = [
            tr("Limit state"),
            tr("Variable"),
            tr("Mean factor"),
            tr("Least factor"),
            tr("Greatest factor"),
        ]
        columns += [tr("α from"), tr("α to")]
        return ResultTable(
            tr("Factors by the design-value method"), columns, rows, [".3f"] * 5 + ["+.2f"] * 2
        )

    def _formulas(self) -> ResultTable:
        rows = []
        for name, formula in self.study.design.items():
            parts = (
                {name: formula}
                if isinstance(formula, str)
                else {f"{name} ({k})": t for k, t in formula.items()}
            )
            rows += [[tr("Design quantity"), *part] for part in parts.items()]
        rows += [
            [tr("Limit state"), name, state.expression] for name, state in self.study.limit_states.items()
        ]
        return ResultTable(tr("Formulas"), ["", tr("Name"), tr("Formula")], rows)

    def _variables(self) -> ResultTable:
        """Each distinct law once, with the situations that have it."""
        situations: dict[Any, list[int]] = {}
        for name in self.study.variables:
            for row, own in enumerate(self.setup.variables, 1):
                situations.setdefault((name, own.tables[name], own.characteristic.get(name)), []).append(row)
        rows = []
        for (name, table, characteristic), numbers in situations.items():
            where = ", ".join(map(str, numbers[:8])) + ", …" * (len(numbers) > 8)
            where = tr("all") if len(numbers) == len(self.setup.variables) else where
            rows.append([*law_rows({name: table})[0], characteristic, where])
            if companion := table.companion_law():
                rows.append([name, tr("as a companion load"), companion.mean, companion.std, None, where])
        columns = [*law_columns(), tr("Characteristic value"), tr("Situations")]
        return ResultTable(tr("Variables, each in its own unit"), columns, rows)


def _both_indices(one: FactorSet) -> tuple[Array, Array, Array]:
    """By FORM and by sampling, and the standard errors of the second."""
    if "beta_form" in one.further:
        return one.further["beta_form"], one.beta, one.further["beta_error"]
    return one.beta, one.further["beta_sampled"], one.further["beta_sampled_error"]
