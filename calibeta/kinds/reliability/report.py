"""The result of a reliability study, and its report."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from calibeta.kinds.reliability.study import ReliabilityStudy
from calibeta.report.blocks import Plot, ResultTable, Section
from calibeta.report.language import tr
from calibeta.report.variables import law_columns, law_rows
from calibeta.results import Result
from designs.messages import Message
from designs.variables import Variables
from limit_states.form import DesignPoint, FormResult
from limit_states.reference_periods import convert_index, failure_probability
from limit_states.system_form import SystemResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 15


def method_title(method: str) -> str:
    titles = {
        "monte-carlo": "Monte Carlo",
        "importance-sampling": Message("Importance sampling"),
        "subset-simulation": Message("Subset simulation"),
        "active-learning": Message("Active learning"),
    }
    return titles.get(method, method.upper())


@dataclass(frozen=True, kw_only=True)
class ReliabilityResult(Result):
    """`methods` holds each method's own result, with `beta` and `pf`; `refused` says why one has none."""

    study: ReliabilityStudy
    variables: Variables
    methods: dict[str, Any]
    refused: dict[str, str]
    parameter_value: float | None  # found by inverse FORM

    def data(self) -> dict[str, Any]:
        data: dict[str, Any] = {"methods": {name: asdict(result) for name, result in self.methods.items()}}
        if self.refused:
            data["refused"] = self.refused
        if self.study.inverse:
            data["inverse"] = {"parameter": self.study.inverse.parameter, "value": self.parameter_value}
        if self.study.reference_period:
            keys = ("method", "years", "beta", "pf")
            data["reference_periods"] = [dict(zip(keys, row, strict=True)) for row in self._period_rows()]
        return data

    def headline(self) -> dict[str, float]:
        numbers = {f"beta {method}": result.beta for method, result in self.methods.items()}
        if self.study.inverse and self.parameter_value is not None:
            return {self.study.inverse.parameter: self.parameter_value, **numbers}
        return numbers

    def tables(self) -> dict[str, ResultTable]:
        tables = {"methods": self._methods_table()}
        if self.study.inverse:
            row = [self.study.inverse.parameter, self.parameter_value, self.study.inverse.target_beta]
            columns = [tr("Parameter"), tr("Value found"), tr("Target β")]
            tables["inverse"] = ResultTable(tr("Inverse FORM"), columns, [row], ["", ".6g", ".2f"])
        if self.study.reference_period:
            tables["reference_periods"] = ResultTable(
                tr("Other reference periods"),
                [tr("Method"), tr("Period (years)"), "β", tr("Failure probability")],
                [[tr(method_title(method)), *rest] for method, *rest in self._period_rows()],
                ["", "g", ".3f", ".3e"],
            )
        first_order = self.methods.get("form")
        if isinstance(first_order, SystemResult):
            tables["components"] = ResultTable(
                tr("Each limit state alone"),
                [tr("Limit state"), "β", tr("Failure probability")],
                [[name, p.beta, failure_probability(p.beta)] for name, p in first_order.components.items()],
                ["", ".3f", ".3e"],
            )
        if points := self._points():
            tables["design_points"] = ResultTable(
                tr("Design points, in each variable's own unit"),
                [tr("Point"), "β", tr("Variable"), tr("Design value"), "α", tr("Importance α²")],
                [
                    [label, point.beta, name, value, point.alpha[name], point.alpha[name] ** 2]
                    for label, point in points.items()
                    for name, value in point.values.items()
                ],
                ["", ".3f", "", ".5g", ".3f", ".3f"],
            )
        title = tr("Variables, each in its own unit")
        return tables | {"variables": ResultTable(title, law_columns(), law_rows(self.study.variables))}

    def summary(self) -> list[ResultTable]:
        wanted = ("methods", "inverse", "reference_periods", "components")
        return [table for name, table in self.tables().items() if name in wanted]

    def sections(self) -> list[Section]:
        tables, study = self.tables(), self.study
        caption = tr("The index by each method. Bars span two standard errors each way.")
        plots = [Plot(caption, self._draw_indices, 0.9 + 0.35 * len(self._estimates()))]
        sections = [Section(tr("Reliability"), [*self.summary(), *plots * (len(self._estimates()) > 1)])]
        if "design_points" in tables:
            meaning = tr(
                "A design point is the most likely way to fail. α is positive for a variable that acts as a "
                "load and negative for a resistance; α² is its share of the uncertainty."
            )
            bars = min(len(self.variables), MOST_BARS) * min(len(self._points()), 4)
            plot = Plot(tr("The variables that matter most."), self._draw_alphas, min(1.2 + 0.22 * bars, 7))
            sections.append(Section(tr("Design points"), [meaning, plot, tables["design_points"]]))
        formulas = study.build_system(None).components
        cut_sets = " | ".join(" & ".join(names) for names in study.build_system(None).cut_sets)
        problem: list[str | ResultTable] = [
            ResultTable(
                tr("Limit states: failure is below zero"),
                [tr("Limit state"), tr("Formula")],
                list(formulas.items()),
            ),
            *[tr("The system fails when one of these groups fails in full: {groups}.", groups=cut_sets)]
            * study.is_system,
            tables["variables"],
        ]
        if study.correlation:
            columns = [tr("Variable"), tr("With"), tr("Pearson correlation")]
            problem.append(ResultTable(tr("Correlation"), columns, study.correlation))
        return [*sections, Section(tr("The problem"), problem)]

    def _estimates(self) -> list[tuple[str, Any]]:
        """Each method's result by title, with the check of FORM where no sampler ran."""
        estimates = [(tr(method_title(method)), result) for method, result in self.methods.items()]
        checks = [result.check for result in self.methods.values() if getattr(result, "check", None)]
        if checks and not any(hasattr(result, "pf_cov") for result in self.methods.values()):
            estimates.append((tr("Sampling check"), checks[0]))
        return estimates

    def _methods_table(self) -> ResultTable:
        columns = [
            tr("Method"),
            "β",
            tr("Error of β"),
            tr("Failure probability"),
            tr("CoV of pf"),
            tr("Evaluations"),
        ]
        rows = [
            [title, r.beta, getattr(r, "beta_error", None), r.pf, getattr(r, "pf_cov", None), r.evaluations]
            for title, r in self._estimates()
        ]
        return ResultTable(
            tr("Reliability index by method"), columns, rows, ["", ".3f", ".3f", ".3e", ".3f", ""]
        )

    def _period_rows(self) -> list[tuple[str, float, float, float]]:
        period, rows = self.study.reference_period, []
        assert period is not None
        for method, result in self.methods.items():
            for years in sorted({period.years, *period.convert_to}):
                beta = float(convert_index(result.beta, from_years=period.years, to_years=years))
                rows.append((method, years, beta, float(failure_probability(beta))))
        return rows

    def _points(self) -> dict[str, DesignPoint]:
        first_order = self.methods.get("form")
        if isinstance(first_order, FormResult):
            return {str(number): point for number, point in enumerate(first_order.design_points, 1)}
        return first_order.components if isinstance(first_order, SystemResult) else {}

    def _draw_indices(self, figure: "Figure") -> None:
        axes, estimates = figure.subplots(), self._estimates()
        for row, (_, result) in enumerate(estimates):
            error = 2 * result.beta_error if hasattr(result, "beta_error") else None
            axes.errorbar(result.beta, row, xerr=error, fmt="o", color="C0", capsize=3)
        axes.set_yticks(range(len(estimates)), [title for title, _ in estimates])
        indices = [result.beta for _, result in estimates]
        axes.set(xlim=(min(indices) - 0.15, max(indices) + 0.15), ylim=(len(estimates) - 0.5, -0.5))
        axes.set_xlabel(tr("Reliability index β"))

    def _draw_alphas(self, figure: "Figure") -> None:
        axes, points = figure.subplots(), list(self._points().items())[:4]
        size = {name: max(abs(point.alpha[name]) for _, point in points) for name in self.variables}
        names = sorted((name for name in size if size[name]), key=lambda name: -size[name])[:MOST_BARS]
        height, bars = 0.7 / len(points), []
        for k, (_, point) in enumerate(points):
            rows = [row + (k - (len(points) - 1) / 2) * height for row in range(len(names))]
            bars.append(axes.barh(rows, [point.alpha[name] for name in names], height)[0])
        axes.axvline(0, color="black", linewidth=0.8)
        axes.set_yticks(range(len(names)), names)
        axes.set(xlim=(-1, 1), ylim=(len(names) - 0.5, -0.5), xlabel=tr("Sensitivity α"))
        if len(points) > 1:
            figure.legend(bars, [label for label, _ in points], loc="outside upper center", ncols=len(points))
