"""What a propagation study finds."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from calibeta.kinds.propagation import report
from calibeta.kinds.propagation.study import Limit, PropagationStudy
from calibeta.report.blocks import ResultTable, Section
from calibeta.results import Result
from designs.moments import Exceedance, Propagation
from designs.sampling import SAMPLING_METHODS
from designs.table_output import csv_bytes

if TYPE_CHECKING:
    from calibeta.kinds.propagation.stand_in import StandIn

MOST_POINTS_WRITTEN = 100_000
PERCENTILES = (5, 50, 95)


@dataclass(frozen=True, kw_only=True)
class PropagationResult(Result):
    """`methods` holds each method's moments and points; `at_means`, the outputs at the variables' `means`."""

    study: PropagationStudy
    methods: dict[str, Propagation]
    at_means: dict[str, float]
    means: dict[str, float]
    record_names: tuple[str, ...]
    stand_in: "StandIn | None"

    @cached_property
    def exceedances(self) -> dict[Limit, dict[str, Exceedance]]:
        """By limit, then by method."""
        return {
            limit: {
                method: found.exceedance(
                    limit.output, limit.level, below=limit.below, confidence=self.study.confidence
                )
                for method, found in self.methods.items()
            }
            for limit in self.study.listed_limits()
        }

    @cached_property
    def units(self) -> dict[str, str]:
        return self.study.model.units()

    @property
    def leading(self) -> Propagation:
        """The most trustworthy method's result: a sample where there is one."""
        order = ("latin-hypercube", "monte-carlo", "hong", "rosenblueth")
        return next(self.methods[method] for method in order if method in self.methods)

    def label(self, output: str) -> str:
        return f"{output} ({self.units[output]})" if self.units.get(output) else output

    def percentiles(self, method: str, output: str) -> list[float]:
        """At PERCENTILES; NaN for point estimates."""
        if method not in SAMPLING_METHODS:
            return [np.nan] * len(PERCENTILES)
        values = np.percentile(self.methods[method].outputs[output], PERCENTILES, method="inverted_cdf")
        return [float(value) for value in values]

    def model_evaluations(self, method: str) -> int:
        """Runs of the model itself. A surrogate's serve every method."""
        return self.stand_in.evaluations if self.stand_in else self.methods[method].evaluations

    def data(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "units": {name: self.units.get(name, "") for name in self.at_means},
            "at_means": self.at_means,
            "records": self.record_names,
            "methods": {method: self._method_data(method) for method in self.methods},
        }
        if self.stand_in:
            data["surrogate"] = {
                name: {
                    "method": fit.method,
                    "logarithmic": fit.logarithmic,
                    "q2": fit.q2,
                    "check_error": self.stand_in.check_errors[name],
                }
                for name, fit in self.stand_in.surrogate.fits.items()
            }
        return data

    def _method_data(self, method: str) -> dict[str, Any]:
        found = self.methods[method]
        outputs: dict[str, Any] = {
            name: {
                "mean": found.mean[name],
                "std": found.std[name],
                "cov": found.cov[name],
                "skewness": found.skewness[name],
                "percentiles": dict(zip(PERCENTILES, self.percentiles(method, name), strict=True)),
                "limits": [],
            }
            for name in self.at_means
        }
        for limit, by_method in self.exceedances.items():
            side = "below" if limit.below else "above"
            outputs[limit.output]["limits"].append(
                {"limit": limit.level, "side": side, **vars(by_method[method])}
            )
        return {
            "points": found.evaluations,
            "evaluations": self.model_evaluations(method),
            "outputs": outputs,
        }

    def tables(self) -> dict[str, ResultTable]:
        tables = {"moments": report.full_moments_table(self)}
        if self.exceedances:
            tables["exceedance"] = report.exceedance_table(self)
        if self.stand_in:
            tables["surrogate"] = report.surrogate_table(self, self.stand_in)
        return tables | self.study.model.tables(self.means)

    def files(self) -> dict[str, bytes]:
        files = {}
        for method, found in self.methods.items():
            columns = [found.weights, *found.inputs.values(), *found.outputs.values()]
            rows = np.column_stack([column[:MOST_POINTS_WRITTEN] for column in columns])
            header = ["weight of point", *found.inputs, *map(self.label, found.outputs)]
            files[f"points-{method}.csv"] = csv_bytes(header, (row.tolist() for row in rows))
        return files

    def summary(self) -> list[ResultTable]:
        return [report.moments_table(self), *[report.exceedance_table(self)] * bool(self.exceedances)]

    def sections(self) -> list[Section]:
        return report.sections(self)

    def headline(self) -> dict[str, float]:
        found, numbers = self.leading, {}
        for limit, by_method in self.exceedances.items():
            passing = by_method[found.method]
            sampled = found.method in SAMPLING_METHODS
            event = f"P({report.condition(limit)})"
            numbers[event if sampled else f"{event} if normal"] = (
                passing.counted if sampled else passing.normal
            )
        for name in list(self.at_means)[:3]:
            numbers |= {f"mean {self.label(name)}": found.mean[name], f"CoV {name}": found.cov[name]}
        return numbers
