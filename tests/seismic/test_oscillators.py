from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibeta as cb
from seismic.motions.synthetic import RandomPhases
from seismic.structures.pendulum import flexural_stiffness

RECORDS = cb.CloughPenzien(duration=12, dt=0.01).records(3, pga=3.0, ground_frequency=2.5, seed=4)
RULES = [("elastic", 0), ("bilinear", 0), ("peak-oriented", 0), ("peak-oriented", 0.4)]


@given(st.floats(0.1, 3), st.floats(0.3, 4), st.floats(0, 0.1), st.sampled_from(RULES))
def test_energy_balances(period, strength, hardening, rule):
    oscillator = cb.Oscillators(
        period=period,
        yield_acceleration=strength,
        hardening=hardening,
        hysteresis=rule[0],
        unloading_exponent=rule[1],
    )
    path = oscillator.history(RECORDS[0])
    velocity = np.gradient(path.displacement, path.time, edge_order=2)
    supplied = -np.trapezoid(
        np.interp(path.time, RECORDS[0].time, RECORDS[0].acceleration), path.displacement
    )
    damped = 2 * 0.05 * 2 * np.pi / period * np.trapezoid(velocity**2, path.time)
    stored = np.trapezoid(path.force, path.displacement)
    assert velocity[-1] ** 2 / 2 + damped + stored == pytest.approx(supplied, rel=0.01)


def test_a_sudden_load_overshoots_as_the_closed_form_says():
    periods = np.array([0.004, 0.05, 1.0])  # the first is shorter than the record's step
    response = cb.Oscillators(period=periods, hysteresis="elastic").response(cb.Record(np.ones(200), 0.02))
    overshoot = 1 + np.exp(-0.05 * np.pi / np.sqrt(1 - 0.05**2))
    assert response.peak_displacement == pytest.approx(overshoot * (periods / (2 * np.pi)) ** 2, rel=1e-3)


def test_a_result_depends_on_neither_its_batch_nor_the_threads(monkeypatch):
    rng = np.random.default_rng(0)
    period, strength, record = rng.uniform(0.1, 2, 700), rng.uniform(0.5, 3, 700), rng.integers(3, size=700)

    def respond(part, threads):
        monkeypatch.setenv("CALIBETA_THREADS", threads)
        oscillators = cb.Oscillators(
            period=period[part], yield_acceleration=strength[part], hysteresis="peak-oriented"
        )
        return asdict(oscillators.response(RECORDS, record=record[part]))

    together, apart = respond(slice(None), "3"), respond(slice(5, None, 97), "1")
    for name, values in apart.items():
        np.testing.assert_array_equal(values, together[name][5::97])


@pytest.mark.parametrize("rule", RULES[1:])
def test_instability_is_an_infinite_response_and_never_nan(rule):
    oscillators = cb.Oscillators(
        period=0.3,
        yield_acceleration=[0.05, 50.0],
        stability=0.4,
        hysteresis=rule[0],
        unloading_exponent=rule[1],
    )
    response = oscillators.response(RECORDS[0])
    assert response.collapsed.tolist() == [True, False]
    assert response.ductility[0] == response.energy_ratio[0] == np.inf
    assert 0 < response.ductility[1] < 1


@pytest.mark.parametrize(
    "wrong",
    [
        {"period": 0},
        {"period": np.nan},
        {"damping": 5},
        {"hysteresis": "takeda"},
        {"unloading_exponent": 0.3},
    ],
)
def test_wrong_properties_are_named(wrong):
    with pytest.raises(cb.InputError, match=next(iter(wrong))):
        cb.Oscillators(**{"period": 1.0, **wrong})


def test_a_hopeless_step_count_is_refused():
    with pytest.raises(cb.InputError, match="in seconds"):
        cb.Oscillators(period=1e-9).response(RECORDS[0])


def test_the_pendulum_gives_park_and_ang_index():
    weight, height, moment, capacity = 1200.0, 12.0, 2000.0, 16.0
    stiffness = flexural_stiffness(weight, height, 0.6)
    found = cb.Pendulum().model(RECORDS)(weight, height, moment, stiffness, capacity * moment / stiffness)
    strength = 9.80665 * moment / (weight * height)
    plain = cb.Oscillators(period=0.6, yield_acceleration=strength, hysteresis="peak-oriented").response(
        RECORDS[0]
    )
    hinge = 3 * 0.045 * (1 - 0.045 / 2)
    curvature = 1 + (plain.ductility - 1) / hinge
    assert plain.ductility > 2
    assert found["curvature_ductility"] == pytest.approx(curvature, rel=1e-3)
    assert found["damage_index"] == pytest.approx(
        (curvature + 0.15 * plain.energy_ratio / hinge) / capacity, rel=1e-3
    )


def test_synthetic_records_have_their_peak_their_envelope_and_nothing_above_the_cutoff():
    records = cb.CloughPenzien().records(200, pga=2.0, ground_frequency=2.5, seed=1)
    motions = np.array([record.acceleration for record in records])
    assert np.abs(motions).max(axis=1) == pytest.approx(2.0)
    spread = [motions[:, round(time / 0.005) - 20 : round(time / 0.005) + 20].std() for time in (1, 6, 15)]
    assert np.divide(spread, spread[1]) == pytest.approx([0.25, 1, np.exp(-1.5)], rel=0.12)
    power, frequency = (np.abs(np.fft.rfft(motions)) ** 2).mean(axis=0), np.fft.rfftfreq(4001, 0.005)
    assert power[frequency > 26].sum() < 1e-4 * power.sum()


def test_synthesis_has_the_variance_of_its_density():
    process = RandomPhases(envelope=cb.Envelope(rise=1e-3, strong_end=20))
    motions = process.synthesise(0.3, process.draw_phases(50, np.random.default_rng(0)))
    assert motions.var() == pytest.approx(0.3 * 25, rel=0.01)
