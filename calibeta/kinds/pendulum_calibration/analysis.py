"""A pendulum calibration: surfaces propose the factors, and direct simulation corrects and reports them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from calibeta.context import RunContext
from calibeta.factor_sets.factor_set import FactorSet
from calibeta.kinds.pendulum_calibration import cautions
from calibeta.kinds.pendulum_calibration.inputs import (
    build_code,
    build_setting,
    fingerprint,
    structural_inputs,
)
from calibeta.kinds.pendulum_calibration.result import LABELS, PendulumResult
from calibeta.kinds.pendulum_calibration.study import PendulumStudy
from calibration.landscape import landscape
from calibration.pendulum.chain import Chain, Planning
from calibration.pendulum.code import design_ranges
from calibration.pendulum.dimensionless import DimensionlessChain
from calibration.pendulum.direct import DirectSimulation
from calibration.pendulum.pilot import find_reach
from calibration.pendulum.published import PublishedChain
from calibration.pendulum.simulation import MAX_ANALYSES, sample_shape, simulate
from calibration.problem import indices_of
from calibration.proposals import Proposal
from designs.errors import AnalysisError
from designs.messages import Message
from designs.model import Columns

_CORRECTING, _FRESH = 10, 11  # streams of random numbers
_MOST_GROWTH = 8


def calibrate(study: PendulumStudy, context: RunContext) -> PendulumResult:
    run, options = _Run(study, context), study.calibrate
    problem, code, rows = run.problem, run.code, run.problem.situations.rows
    chain = run.surfaces()
    surfaces = indices_of(code, chain)

    truth, replicates = None, []
    if options.verify and options.surfaces == "dimensionless" and options.forms:
        correcting = run.simulation(
            _CORRECTING, "Simulating to correct", [code.design(problem.uniform({}), rows)]
        )
        truth = indices_of(code, correcting)
        replicates = [indices_of(code, replicate) for replicate in correcting.replicates()]
    proposals = study.proposals(problem, surfaces, context.progress, truth=truth, replicates=replicates)

    designs = [code.full_design(proposal.factors, rows) for proposal in proposals]
    fresh = run.simulation(_FRESH, "Simulating afresh", designs) if options.verify else None
    sets = {
        p.name: run.factor_set(p, design, chain, fresh) for p, design in zip(proposals, designs, strict=True)
    }
    centre = next((p for p in proposals if p.role == "calibrated"), proposals[0])
    return PendulumResult(
        study=study,
        warnings=tuple(dict.fromkeys(_warnings(run, sets, chain, fresh))),
        factor_sets=sets,
        method=_method(study, fresh),
        verified=options.verify,
        strengths=("yield_moment", "curvature_ductility"),
        labels=LABELS,
        abscissa="period",
        landscape=partial(landscape, problem, surfaces, centre.factors, truth),
        chain=chain,
        equations=code.formulas,
    )


class _Run:
    """The stages of one run. Each is reused by later runs of the same context whose inputs to it are the
    same."""

    def __init__(self, study: PendulumStudy, context: RunContext) -> None:
        self.study, self.context = study, context
        self.problem, self.code = build_code(study)
        study.factor_forms(self.problem)  # a misspelt form is refused before the long work
        self.ranges = design_ranges(self.code, self.problem, [{}, *study.compare.values()])
        self.setting = build_setting(study, self.code, context)
        sample_shape(self.setting, study.simulation.records)
        ductilities = self.ranges.curvature_ductility
        self.inputs = [structural_inputs(study, self.setting), ductilities]
        self.reach = context.stage("pilot", self.inputs, partial(find_reach, self.setting, ductilities))

    def surfaces(self) -> Chain:
        options, stage = self.study.calibrate, "Fitting surfaces"
        planning = Planning(
            plan=options.plan,
            points=options.plan_points,
            records=options.plan_records,
            scatter=options.surface_scatter,
        )

        def fit() -> Chain:
            if options.surfaces == "published":
                ranges = {name: np.array(ends) for name, ends in options.published_ranges}
                return PublishedChain(self.setting, planning, **ranges)
            return DimensionlessChain(self.setting, planning, self.ranges, self.reach)

        self.context.progress(stage, 0, 1)
        site = [self.study.site, fingerprint(self.setting.site.density)]
        chain = self.context.stage(
            "surfaces",
            [self.inputs, site, options.surfaces, options.published_ranges, planning, self.ranges],
            fit,
        )
        self.context.progress(stage, 1, 1)
        return chain

    def simulation(self, stream: int, stage: str, designs: list[Columns]) -> DirectSimulation:
        """A sample that is large enough for these designs. More analyses would not help a fixed suite."""
        options, setting, rows = self.study.simulation, self.setting, self.problem.situations.rows
        affordable = MAX_ANALYSES // np.prod(sample_shape(setting, options.records))
        growth, most = 1, 1 if setting.motions.size else min(_MOST_GROWTH, int(affordable))
        while True:
            records = growth * options.records
            draw = partial(simulate, setting, self.reach, records, stream, stage, self.context.progress)
            direct = DirectSimulation(
                setting, self.context.stage("sample", [self.inputs, records, stream], draw)
            )
            excess = np.max([direct.errors(design, rows) for design in designs]) / options.max_error
            if not excess > 1 or growth == most:
                return direct
            growth = min(most, growth * 2 ** int(np.ceil(np.log2(1.1 * excess**2))))

    def factor_set(
        self, proposal: Proposal, design: Columns, chain: Chain, fresh: DirectSimulation | None
    ) -> FactorSet:
        rows = self.problem.situations.rows
        beta = chain(design, rows)
        further = {"beta_surface": beta}
        if fresh is not None:
            beta, further = fresh(design, rows), {"beta_error": fresh.errors(design, rows), **further}
        if not np.isfinite(beta).all():
            row, state = np.argwhere(~np.isfinite(beta))[0]
            raise AnalysisError(
                f"{proposal.name}: limit state {self.problem.limit_states[state]!r} has no finite index at "
                f"period {self.code.period[row]:g} s. Check the site's unit, and that its hazard reaches "
                "far enough."
            )
        return FactorSet(problem=self.problem, proposal=proposal, design=design, beta=beta, further=further)


def _warnings(
    run: _Run, sets: dict[str, FactorSet], chain: Chain, fresh: DirectSimulation | None
) -> Iterator[str]:
    study = run.study
    yield from cautions.about_surfaces(study, sets, chain)
    for factor_set in sets.values():
        yield from factor_set.proposal.warnings
    if fresh is not None:
        yield from cautions.about_simulation(study, sets, chain.setting)
        yield from cautions.about_hazard(study, sets, chain.setting, fresh)
    yield from cautions.about_inputs(study, run.setting, run.code)


def _method(study: PendulumStudy, fresh: DirectSimulation | None) -> Message:
    if fresh is None:
        return Message(
            "Unverified: the annual indices come from surfaces alone. No simulation has checked them."
        )
    groups, records, lanes = fresh.sample.weight.shape
    values = {"analyses": groups * records * lanes, "records": records}
    if study.motions.source == "clough-penzien":
        return Message(
            "The indices are annual, and come from direct simulation: {analyses} nonlinear analyses under "
            "{records} new records, which the optimiser never saw.",
            **values,
        )
    return Message(
        "The indices are annual, and come from direct simulation: {analyses} new nonlinear analyses under "
        "the same {records} records that the factors were found with.",
        **values,
    )
