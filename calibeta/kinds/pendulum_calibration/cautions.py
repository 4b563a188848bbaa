"""What a reader must be told about a pendulum calibration."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from scipy.special import ndtr

from calibeta.factor_sets.factor_set import FactorSet
from calibeta.kinds.pendulum_calibration.study import PendulumStudy, SyntheticMotions
from calibration.pendulum.chain import Chain
from calibration.pendulum.code import PendulumCode
from calibration.pendulum.direct import DirectSimulation
from calibration.pendulum.setting import Setting
from calibration.verification import AGREEMENT
from designs.messages import Message
from limit_states.reference_periods import index_of_rate
from seismic.motions.ensembles import SuiteEnsemble
from seismic.risk.integral import end_warnings


def about_surfaces(study: PendulumStudy, sets: Mapping[str, FactorSet], chain: Chain) -> Iterator[Message]:
    """Once simulation has corrected them, the surfaces' faults no longer bear on the result."""
    options = study.calibrate
    if options.verify and options.surfaces == "dimensionless":
        return
    if not options.verify:
        yield Message(
            "Unverified: these factors and indices rest on surfaces alone, which can be wrong by 0.2 in β "
            "or more. Run with calibrate.verify = true before using them."
        )
    if options.surfaces == "published":
        yield Message(
            "The factors come from the published surfaces, without correction. Do not design with them."
        )
    if options.verify:
        gap = max(np.max(np.abs(s.beta - s.further["beta_surface"])) for s in sets.values())
        yield Message(
            "The surfaces' indices differ from direct simulation by up to {gap:.2f}.", gap=float(gap)
        )
    for name, fit in chain.fits.items():
        if fit.negative_share:
            yield Message(
                "The response surface of {name} is negative at {share:.0%} of its own points.",
                name=name,
                share=fit.negative_share,
            )
    yield from chain.warnings
    for name, factor_set in sets.items():
        outside = chain.extrapolates(factor_set.design, factor_set.problem.situations.rows)
        if outside.any():
            yield Message(
                "{name}: in {count} of {total} situations the surfaces' index is extrapolated, and means "
                "little.",
                name=name,
                count=int(outside.sum()),
                total=len(outside),
            )


def about_simulation(
    study: PendulumStudy, sets: Mapping[str, FactorSet], setting: Setting
) -> Iterator[Message]:
    error = float(max(factor_set.further["beta_error"].max() for factor_set in sets.values()))
    if error > study.simulation.max_error and setting.motions.size:
        yield Message(
            "With only {count} records, the indices have standard errors of up to {error:.3f}. "
            "More records would narrow them; more analyses would not.",
            count=setting.motions.size,
            error=error,
        )
    elif error > study.simulation.max_error:
        yield Message(
            "The indices have standard errors of up to {error:.3f}. Raise simulation.records.", error=error
        )
    for name, factor_set in sets.items():
        problem = factor_set.problem
        shortfall = float(problem.shortfall(factor_set.beta, problem.situations.rows))
        if factor_set.role in ("calibrated", "rounded") and shortfall > AGREEMENT:
            yield Message(
                "{name}: in the fresh sample an index is {shortfall:.3f} below its floor; standard errors "
                "reach {error:.3f}. Raise the floor by as much if it must hold for certain.",
                name=name,
                shortfall=shortfall,
                error=error,
            )


def about_hazard(
    study: PendulumStudy, sets: Mapping[str, FactorSet], setting: Setting, fresh: DirectSimulation
) -> Iterator[Message]:
    """The most reliable design leans most on a table's upper end, and the least reliable on its lower."""
    if study.site.hazard is None:
        return
    hazard = study.site.hazard.build("PGA")
    judged = [factor_set for factor_set in sets.values() if factor_set.role != "compared"]
    for k, state in enumerate(setting.limit_states):
        beta = np.array([factor_set.beta[:, k] for factor_set in judged])
        found: dict[str, Message] = {}
        for position in (beta.argmax(), beta.argmin()):
            which, row = divmod(int(position), beta.shape[1])
            chance = partial(fresh.conditional, judged[which].design, row, k)
            for warning in end_warnings(hazard, chance, state.name):
                found.setdefault(warning.template, warning)
        yield from found.values()


def about_inputs(study: PendulumStudy, setting: Setting, code: PendulumCode) -> Iterator[Message]:
    grouping = {
        form.removeprefix("by_") if isinstance(form, str) else form.parameter
        for form in study.calibrate.forms
    }
    for name in code.unused_parameters:
        if name not in grouping:
            yield Message(
                "Nothing uses the parameter {name}. If it says how often a situation occurs, name it share.",
                name=name,
            )
    for name, state in study.limit_states.items():
        negative = setting.site.events_per_year * ndtr(-1 / state.cov) if state.cov else 0.0
        if negative > 0.1 * ndtr(-state.target_beta):
            yield Message(
                "{state}: with a CoV of {cov:g}, the normal limit is negative so often that no design has an "
                "index above {beta:.2f}. Lower its cov, or the factors will be driven up to no purpose.",
                state=name,
                cov=state.cov,
                beta=float(index_of_rate(negative)),
            )
    yield from study.code.spectrum.build().warnings
    if isinstance(setting.motions, SuiteEnsemble) and not isinstance(study.motions, SyntheticMotions):
        yield from study.motions.warnings(setting.motions.records)
        if study.site.ground_frequency is not None:
            yield Message(
                "site.ground_frequency is not used: these motions have their own frequency content."
            )
