"""Running a study's model over records and levels of intensity."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibeta.context import RunContext
from calibeta.kinds.risk.case import Case
from calibeta.kinds.risk.study import RiskStudy
from calibeta.kinds.risk.study_demand import AnalysisTable, CloudTable, StripesTable
from calibeta.models.base import ModelTable
from calibeta.study.variables import build_variables
from designs.errors import AnalysisError, InputError, require_choice
from designs.model import Array, Columns, evaluate
from designs.sampling import sample
from limit_states.expressions import Equations
from seismic.motions.record import Record
from seismic.risk.demand import AnalysisPlan, Demands, cloud_plan, stripe_plan
from seismic.risk.demand_units import conversion
from seismic.risk.intensity import measure_period
from seismic.units import GRAVITY

_SUPPLIED = ("intensity", "record", "scale")


@dataclass(frozen=True)
class Runs:
    """The analyses of one alternative."""

    study: RiskStudy
    case: Case
    table: AnalysisTable
    model: ModelTable

    def require_names(self) -> None:
        """Refuse, without running anything, names that would not be found and units that do not fit."""
        for group in self.case.groups:
            self._conversion(group)
        for parameters in self.case.parameter_sets():
            known = [*self.study.variables, *parameters]
            if taken := set(known).intersection(_SUPPLIED):
                raise InputError(f"The analysis sets {taken.pop()!r}. Give the variable another name.")
            known += [] if self.model.takes_motions else ["intensity", "record"]
            self.model.require_inputs(known)
            if (outputs := self.model.output_names()) is not None:
                self._formulas(parameters, [*outputs, *known])

    def evaluations(self, records: int) -> int:
        """How often the model runs."""
        per_level = self.table.per_stripe if isinstance(self.table, StripesTable) else None
        levels = 1 if isinstance(self.table, CloudTable) else len(self.table.levels)
        return (per_level or self.table.records or records) * levels * len(self.case.parameter_sets())

    def demands(self, records: Sequence[Record], measure: str, context: RunContext) -> Demands:
        """Run the model once for each distinct set of the groups' parameters."""
        count, driven = self.table.records or len(records), self.model.takes_motions
        plan = self._plan(_own_intensities(records, measure) if driven else np.ones(count))
        inputs: Columns = {}
        if self.study.variables:
            variables = build_variables(self.study.variables, self.study.correlation)
            drawn = sample(variables, max(count, 2), method="latin-hypercube", seed=self.study.seed)
            inputs = {name: values[plan.records] for name, values in drawn.items()}
        if driven:
            model = self.model.build_driven(records, context)
            inputs |= {"record": plan.records.astype(float), "scale": plan.scales}
        else:
            model = self.model.build(context, seed=self.study.seed)
            inputs |= {
                "record": plan.records + np.ones(1),
                "intensity": np.round(plan.intensities / GRAVITY, 12),
            }
        responses, collapsed = {}, np.zeros(len(plan.records), dtype=bool)
        for parameters in self.case.parameter_sets():
            given = inputs | {name: np.full(collapsed.shape, value) for name, value in parameters.items()}
            values = given | evaluate(model, given)
            formulas = self._formulas(parameters, list(values))
            collapsed |= values.get("collapsed", np.zeros(1)) > 0
            for name in values.keys() & formulas.names:  # a formula could hide an infinite peak
                collapsed |= np.isinf(values[name])
            values |= formulas.evaluate(values)
            for name, group in self.case.groups.items():
                if group.parameters == parameters:
                    response = values[group.demand or ""] * self._conversion(name)
                    responses[self.case.demand_name(name)] = np.broadcast_to(response, collapsed.shape)
        try:
            return Demands(plan.intensities, responses, records=plan.records + 1, collapsed=collapsed)
        except InputError as error:
            raise AnalysisError(str(error)) from None

    def _conversion(self, group: str) -> float:
        """From the unit that the model states for a group's demand to that of the capacities."""
        output = self.case.groups[group].demand or ""
        stated = None if output in self.study.formulas else self.model.units().get(output) or None
        wanted = self.case.demand_units()[self.case.demand_name(group)]
        return conversion(stated, wanted or stated, f"groups.{group}: the model's {output!r}")

    def _plan(self, own: Array) -> AnalysisPlan:
        table = self.table
        if isinstance(table, CloudTable):
            return cloud_plan(
                own, spread=table.range and (table.range[0] * GRAVITY, table.range[1] * GRAVITY)
            )
        per_level = table.per_stripe if isinstance(table, StripesTable) else None
        return stripe_plan(own, np.array(table.levels) * GRAVITY, per_level=per_level, scaling=table.scaling)

    def _formulas(self, parameters: dict[str, float], known: list[str]) -> Equations:
        """Those that the groups with these parameters need: others may use what this model lacks."""
        every = Equations(self.study.formulas)
        wanted = []
        for name, group in self.case.groups.items():
            if group.parameters == parameters:
                require_choice(group.demand or "", [*every.expressions, *known], f"demand in groups.{name}:")
                wanted.append(group.demand or "")
        needed = Equations(
            {name: every.expressions[name] for name in every.expressions if name in every.needed_by(wanted)}
        )
        try:
            needed.require_names(known)
        except InputError as error:
            raise InputError(f"formulas.{error}") from None
        return needed


def _own_intensities(records: Sequence[Record], measure: str) -> Array:
    if not (period := measure_period(measure)):
        return np.array([record.pga for record in records])
    from seismic.motions.response_spectrum import pseudo_accelerations

    return np.array([pseudo_accelerations(record.acceleration, record.dt, [period])[0] for record in records])
