"""From a pendulum study's tables to the objects that the analysis takes."""

import hashlib
from typing import Any

import numpy as np

from calibeta.context import RunContext
from calibeta.factor_sets.situations import build_situations
from calibeta.kinds.pendulum_calibration.study import PendulumStudy, SiteTable, SyntheticMotions
from calibeta.study.motions import RecordedMotions
from calibration.pendulum.code import PARAMETERS, PendulumCode, design_ranges
from calibration.pendulum.setting import LimitState, Scatter, Setting
from calibration.pendulum.simulation import sample_shape
from calibration.problem import CalibrationProblem
from designs.distributions import scaled
from designs.errors import InputError
from seismic.motions.ensembles import Ensemble, SuiteEnsemble, SyntheticEnsemble
from seismic.risk.site import Site, site_from_events, site_from_hazard
from seismic.structures.oscillators import substeps_for
from seismic.structures.pendulum import Pendulum
from seismic.units import acceleration_scale

_STEPS_A_SECOND = 2e9


def build_code(study: PendulumStudy) -> tuple[CalibrationProblem, PendulumCode]:
    situations = build_situations(
        study.situations, known=PARAMETERS, units={"weight": "kN", "height": "m", "period": "s"}
    )
    code = PendulumCode(
        situations,
        list(study.factors),
        study.code.spectrum.build(),
        _pendulum(study),
        nominal_ductility=study.code.nominal_ductility,
        short_period_reduction=study.code.short_period_reduction,
        equations=study.design,
    )
    for name in code.unused_parameters:
        if "." in name or name in {*type(study.structure).model_fields, *type(study.code).model_fields}:
            raise InputError(
                f"situations.{name}: this is the same in all of a pendulum study's situations. "
                "Remove it here, and vary it with `calibeta sweep`."
            )
    return study.calibration_problem(situations, study.limit_states), code


def build_setting(study: PendulumStudy, code: PendulumCode, context: RunContext) -> Setting:
    setting = Setting(
        site=_site(study.site),
        motions=_ensemble(study, context),
        pendulum=_pendulum(study),
        scatter=Scatter(**study.structure.cov.model_dump()),
        limit_states=tuple(
            LimitState(name, s.response, s.limit, s.cov) for name, s in study.limit_states.items()
        ),
        weight=code.weight,
        height=code.height,
        period=code.period,
        seed=study.seed,
    )
    worst = int(np.argmax(setting.stability))
    if setting.stability[worst] >= 1:
        raise InputError(
            f"situations: with P-delta, a pendulum of height {code.height[worst]:g} m and period "
            f"{code.period[worst]:g} s buckles under its own weight. Remove that situation."
        )
    return setting


def structural_inputs(study: PendulumStudy, setting: Setting) -> list[Any]:
    """All that the nonlinear analyses depend on. The site's hazard is not among it."""
    records = setting.motions.records if isinstance(setting.motions, SuiteEnsemble) else ()
    contents = [(fingerprint(record.acceleration), record.dt) for record in records]
    shape = [fingerprint(values) for values in (setting.weight, setting.height, setting.period)]
    return [
        study.seed,
        study.motions,
        contents,
        study.site.ground_frequency,
        study.structure,
        setting.limit_states,
        shape,
    ]


def fingerprint(values: np.ndarray) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()


def estimate_seconds(study: PendulumStudy) -> float:
    problem, code = build_code(study)
    study.factor_forms(problem)
    design_ranges(code, problem, [{}, *study.compare.values()])
    setting = build_setting(study, code, RunContext())
    groups, records, lanes = sample_shape(setting, study.simulation.records)
    motions, dt = setting.typical_motions(records if setting.motions.size else 1)
    points = np.array([len(motion) for motion in motions])
    steps = np.mean(points * substeps_for(setting.groups[0][:, None], dt))
    analyses = 20 * study.calibrate.plan_records + 2 * groups * records * lanes * study.calibrate.verify
    slowness = 4 if study.structure.unloading_exponent else 1
    optimising = 0.04 * groups * len(study.calibrate.forms)
    making = 0 if isinstance(study.motions, SyntheticMotions) else study.motions.estimate_seconds()
    return float(making + slowness * analyses * steps / _STEPS_A_SECOND + optimising)


def _pendulum(study: PendulumStudy) -> Pendulum:
    return Pendulum(**study.structure.model_dump(exclude={"cov"}))


def _site(table: SiteTable) -> Site:
    if table.hazard is not None:
        return site_from_hazard(table.hazard.build("PGA"), table.pga_model_cov)
    assert table.pga is not None and table.events_per_year is not None  # the table's validator saw to it
    try:
        law = scaled(table.pga.build(), acceleration_scale(table.pga.unit))
        return site_from_events(law, table.events_per_year, table.pga_model_cov)
    except InputError as error:
        raise InputError(f"site.pga: {error}") from None


def _ensemble(study: PendulumStudy, context: RunContext) -> Ensemble:
    motions = study.motions
    if isinstance(motions, SyntheticMotions):
        assert study.site.ground_frequency is not None
        law = study.site.ground_frequency.build()
        if not law.from_standard(np.array(-5.0)) > 0:
            raise InputError(
                "site.ground_frequency: this law gives frequencies of zero or less. "
                "Make it lognormal, or add truncate_below."
            )
        return SyntheticEnsemble(motions.process(), law)
    if isinstance(motions, RecordedMotions):  # read anew, since the files may have changed
        return SuiteEnsemble(motions.build(study.seed))
    return SuiteEnsemble(context.stage("suite", [motions, study.seed], lambda: motions.build(study.seed)))
