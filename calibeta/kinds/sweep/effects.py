"""How far each key of a sweep moves each of its quantities."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from calibeta.kinds.sweep.plan import setting_at, unit_sample
from calibeta.kinds.sweep.result import Effect, SweepRun
from calibeta.kinds.sweep.study import SweepStudy
from designs.errors import InputError
from designs.messages import Message
from designs.model import Array
from designs.plans import unit_plan
from surrogates.sensitivity import main_effects, sobol_indices

GOOD_Q2 = 0.98
USABLE_Q2 = 0.8
PROCESS_POINTS = 300
CURVE_POINTS = 11
AVERAGED_POINTS = 256


def find_effects(sweep: SweepStudy, runs: Sequence[SweepRun]) -> tuple[tuple[Effect, ...], list[Message]]:
    """The effects on each quantity that varies, the largest first, and what could not be ranked."""
    effects: list[Effect] = []
    warnings = []
    for quantity in dict.fromkeys(name for run in runs for name in run.headline):
        y = np.array([run.headline.get(quantity, np.nan) for run in runs], dtype=float)
        if np.nanmax(y) - np.nanmin(y) <= 1e-9 * np.nanmax(np.abs(y)):
            continue
        if sweep.plan == "latin-hypercube":
            found = _sampled(sweep, quantity, y)
            if not found:
                warnings.append(
                    Message(
                        "No surrogate follows {quantity} well enough to rank the keys. Take more samples.",
                        quantity=quantity,
                    )
                )
        else:
            found = list((_grid if sweep.plan == "grid" else _one_at_a_time)(sweep, quantity, y))
        effects += sorted(found, key=lambda effect: -(effect.sobol_total or effect.swing * (not effect.q2)))
    return tuple(effects), warnings


def _effect(quantity: str, key: str, centre: float, settings: Sequence[Any], values: Array) -> Effect:
    low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
    return Effect(
        quantity, key, centre, float(values[low]), float(values[high]), settings[low], settings[high]
    )


def _one_at_a_time(sweep: SweepStudy, quantity: str, y: Array) -> Iterator[Effect]:
    """A setting of None stands for the study's own."""
    start, centre = 1, float(np.nanmean(y) if np.isnan(y[0]) else y[0])
    for key in sweep.vary:
        levels = sweep.levels(key) or []
        values = np.append(y[start : start + len(levels)], y[0])
        if not np.isnan(values[:-1]).all():
            yield _effect(quantity, key, centre, [*levels, None], values)
        start += len(levels)


def _grid(sweep: SweepStudy, quantity: str, y: Array) -> Iterator[Effect]:
    levels = {key: sweep.levels(key) or [] for key in sweep.vary}
    places = np.array(list(product(*(range(len(values)) for values in levels.values()))))
    centre, effects = main_effects(places[~np.isnan(y)], y[~np.isnan(y)])
    for key, effect in zip(levels, effects, strict=True):
        yield _effect(quantity, key, centre, levels[key], centre + effect)


def _sampled(sweep: SweepStudy, quantity: str, y: Array) -> list[Effect]:
    """Through a surrogate: each key's mean effect, and its share of the variance."""
    from surrogates.selection import choose_fit

    counts = [len(sweep.levels(key) or ()) for key in sweep.vary]
    ordered = [all(type(v) in (int, float) for v in sweep.levels(key) or ()) for key in sweep.vary]
    x, y = _features(unit_sample(sweep), counts, ordered)[~np.isnan(y)], y[~np.isnan(y)]
    varying = np.ptp(x, axis=0) > 0
    try:
        fit = choose_fit(x[:, varying], y, method="quadratic")
        if fit.q2 < GOOD_Q2:
            process = choose_fit(x[:PROCESS_POINTS, varying], y[:PROCESS_POINTS], method="gaussian-process")
            fit = max(fit, process, key=lambda each: each.q2)
    except InputError:  # too few runs
        return []
    if not fit.q2 >= USABLE_Q2:
        return []

    def surrogate(unit: Array) -> Array:
        return fit.predict(_features(unit, counts, ordered)[:, varying])

    first, total = sobol_indices(surrogate, len(counts), seed=sweep.seed)
    others = unit_plan("sobol", len(counts), points=AVERAGED_POINTS, seed=sweep.seed)
    centre, effects = float(surrogate(others).mean()), []
    for axis, (key, count) in enumerate(zip(sweep.vary, counts, strict=True)):
        shares = np.unique(np.linspace(0, 1, CURVE_POINTS) if not count else (np.arange(count) + 0.5) / count)
        curve = np.array(
            [surrogate(np.where(np.arange(len(counts)) == axis, s, others)).mean() for s in shares]
        )
        variation = sweep.levels(key) or sweep.vary[key]
        effect = _effect(quantity, key, centre, [setting_at(variation, s) for s in shares.tolist()], curve)
        effects.append(
            replace(effect, sobol_first=float(first[axis]), sobol_total=float(total[axis]), q2=fit.q2)
        )
    return effects


def _features(unit: Array, counts: list[int], ordered: list[bool]) -> Array:
    """A range's share, a listed number's place, or a column for each listed word but the first."""
    columns = []
    for share, count, in_order in zip(unit.T, counts, ordered, strict=True):
        place = np.floor(share * count) if count else share
        columns += [place] if in_order else [place == level for level in range(1, count)]
    return np.array(columns, dtype=float).T
