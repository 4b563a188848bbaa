import contextlib
import csv
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import calibeta as cb
from tests.support import shared


def normal(mean, cov=0.1):
    return {"distribution": "normal", "mean": mean, "cov": cov}


MARGIN = {
    "kind": "propagation",
    "variables": {"R": normal(10), "S": normal(5, 0.4)},
    "model": {"type": "expression", "outputs": {"margin": "R - S"}, "output_units": {"margin": "kN"}},
    "limits": {"margin": {"below": [0, 2], "above": 9}},
}
SHAKEN = {
    "kind": "propagation",
    "methods": ["hong"],
    "variables": {"k": normal(8e4)},
    "model": {"type": "shear-building", "mass": [100, 100], "stiffness": "k", "height": 3},
    "motions": {"source": "clough-penzien", "count": 1, "duration": 4, "strong_end": 3, "dt": 0.02},
}

PENDULUM = {
    "type": "pendulum",
    "weight": 980.665,
    "height": 10,
    "yield_moment": 1961.33,
    "flexural_stiffness": "k * 1000 / 3",
    "ultimate_curvature": 0.002,
}


def marinilli(folder, **settings):
    record = shared("records/elcentro_1940_S00E_IIA001.txt")
    motions = {"motions.path": str(record), "motions.dt": 0.02, "motions.unit": "m/s2"}
    study = cb.init("two-storey", folder=folder)
    return cb.run(study, settings={"methods": ["rosenblueth"], **motions, **settings})


def probabilities(result):
    return [found["rosenblueth"].normal for found in result.exceedances.values()]


def test_marinilli_2011_tables_2_and_4(tmp_path):
    result = marinilli(tmp_path, **{"model.integrator": "newmark-linear"})
    table_2 = {  # at the means, mean, CoV, decimals
        "eigenvalue_1": (500, 499, 0.11, 0),
        "eigenvalue_2": (2000, 2026, 0.11, 0),
        "shape_1_1": (0.4472, 0.4467, 0.09, 4),
        "shape_1_2": (0.8944, 0.8937, 0.02, 4),
        "shape_2_1": (0.7071, 0.7046, 0.11, 4),
        "shape_2_2": (-0.7071, -0.7021, 0.11, 4),
        "drift_1": (0.003051, 0.003244, 0.12, 6),
        "drift_2": (0.003609, 0.003650, 0.11, 6),
    }
    by_sample = marinilli(tmp_path, deviation="sample", **{"model.integrator": "newmark-linear"})
    found = by_sample.methods["rosenblueth"]
    for name, (*printed, decimals) in table_2.items():
        ours = (
            round(result.at_means[name], decimals),
            round(found.mean[name], decimals),
            round(found.cov[name], 2),
        )
        assert ours == tuple(printed), name
    assert np.round(probabilities(result), 5).tolist() == [0.02272, 0.19082]
    assert probabilities(by_sample) == pytest.approx([0.026405, 0.198370], rel=0.002)


def test_exact_drifts_under_el_centro(tmp_path):
    """Against scipy.signal.lsim on the coupled equations, at a hundredth of the record's step."""
    found = marinilli(tmp_path).at_means
    assert [found["drift_1"], found["drift_2"]] == pytest.approx([0.00314296, 0.00374609], rel=1e-4)


def test_results_hold_the_closed_form_and_repeat_themselves():
    settings = {"correlation": [["R", "S", 0.5]], "derived.twice": "2 * margin + 0 * R", "samples": 6000}
    saved = json.loads(json.dumps(cb.run(MARGIN, settings=settings).to_dict()))
    points, counted = (saved["methods"][m]["outputs"] for m in ("rosenblueth", "latin-hypercube"))
    exact = [stats.norm.sf(9, 5, 3**0.5), *stats.norm.cdf([0, 2], 5, 3**0.5)]
    assert [limit["normal"] for limit in points["margin"]["limits"]] == pytest.approx(exact)
    for limit, probability in zip(counted["margin"]["limits"], exact, strict=True):
        assert limit["interval"][0] < probability < limit["interval"][1]
    assert points["twice"]["std"] == pytest.approx(2 * 3**0.5)
    assert cb.run(saved["study"]).to_dict()["methods"] == saved["methods"]


def test_plans_that_straddle_batches_equal_those_run_alone():
    methods = ["monte-carlo", "hong", "latin-hypercube"]
    together = cb.run(MARGIN | {"methods": methods, "samples": 12_345}).methods
    for method in methods:
        alone = cb.run(MARGIN | {"methods": [method], "samples": 12_345}).methods[method]
        assert np.array_equal(together[method].outputs["margin"], alone.inputs["R"] - alone.inputs["S"])


def test_the_three_dynamic_models_agree_on_one_oscillator():
    models = [
        {"type": "shear-building", "mass": [100], "stiffness": "k", "height": 1},
        {"type": "linear-system", "mass": [100], "stiffness": [["k"]], "combinations": {"drift": [1]}},
        {"type": "oscillator", "period": "2 * pi * sqrt(100 / k)"},
    ]
    building, system, oscillator = (cb.run(SHAKEN | {"model": model}).at_means for model in models)
    assert building["drift"] == pytest.approx(system["drift"])
    assert building["drift"] == pytest.approx(oscillator["displacement"], rel=0.005)
    assert building["base_shear"] == pytest.approx(system["base_shear"]) == 8e4 * building["drift"]


@pytest.mark.parametrize(
    "model",
    [
        SHAKEN["model"] | {"yield_force": 300, "damper": [500, 0], "damper_exponent": 0.5, "p_delta": True},
        {"type": "linear-system", "mass": [1, 0], "stiffness": [["k", -1], [-1, 1]], "influence": [1, 0]},
        {"type": "oscillator", "period": 0.5, "yield_coefficient": "k / 8e5", "free_vibration": 1},
        PENDULUM,
    ],
)
def test_tables_announce_the_outputs_that_they_give(model):
    table = cb.run(SHAKEN | {"model": model}).study.model
    outputs = table.driven_by([cb.Record([0, 1, 0], 0.01)])(k=8e4)
    assert sorted(outputs) == sorted(table.output_names())


def test_a_pendulum_is_the_storey_of_its_stiffness_and_strength():
    storey = SHAKEN["model"] | {
        "mass": [100],
        "height": 10,
        "yield_force": 196.133,
        "hysteresis": "peak-oriented",
    }
    pendulum, building = (cb.run(SHAKEN | {"model": model}) for model in (PENDULUM, storey))
    assert pendulum.at_means["displacement_ductility"] == pytest.approx(
        building.at_means["ductility"], rel=0.01
    )
    assert pendulum.study.model.period({"k": 8e4}) == pytest.approx(building.at_means["period_1"])


@pytest.mark.parametrize(
    "change",
    [{"period": 8e154}, {"yield_coefficient": 3e-111}, {"stability": 1e60}],
)
def test_an_absurd_oscillator_is_refused(change):
    with pytest.raises(cb.InputError, match="units"):
        cb.run(SHAKEN | {"model": {"type": "oscillator", "period": 0.5} | change})


def test_an_absurd_scale_is_refused():
    model = {"type": "oscillator", "period": 0.5, "yield_coefficient": 0.1}
    with pytest.raises(cb.InputError, match="scale"):
        cb.run(SHAKEN | {"model": model, "variables": {"scale": 9.5e36}})


@pytest.mark.parametrize("name", ["x", "lambda"])
def test_a_variable_that_the_model_ignores_is_named(name):
    model = {"type": "expression", "outputs": {"y": f"2 * {name}"}}
    result = cb.run(
        {"kind": "propagation", "variables": {name: normal(1), "idle": normal(1)}, "model": model}
    )
    assert result.methods["rosenblueth"].std["y"] == pytest.approx(0.2)
    assert result.warnings == ("The model does not use the variable idle.",)


def test_mode_shapes_keep_their_sign_when_the_first_freedom_passes_a_node():
    model = {"type": "linear-system", "mass": [1, 1], "stiffness": [[900, "e"], ["e", 400]]}
    variables = {"e": {"distribution": "normal", "mean": 0, "std": 20}}
    found = cb.run(SHAKEN | {"model": model, "variables": variables, "outputs": ["shape_1_2"]})
    assert found.methods["hong"].mean["shape_1_2"] > 0.99


def test_records_alone_may_vary_and_scale_multiplies_them():
    study = SHAKEN | {"variables": {}, "model": {"type": "oscillator", "period": 0.5}}
    result = cb.run(study, settings={"motions.count": 5})
    spectra = [cb.response_spectrum(record, 0.5) for record in result.study.motions.build(1)]
    assert result.methods["hong"].std["pseudo_acceleration"] == pytest.approx(np.std(spectra), rel=0.02)
    doubled = cb.run(study, settings={"motions.count": 5, "variables.scale": 2})
    assert doubled.at_means["pseudo_acceleration"] == pytest.approx(2 * np.mean(spectra), rel=0.005)


def test_collapses_are_counted_and_never_hidden_by_a_surrogate():
    model = {"type": "oscillator", "period": 0.5, "yield_coefficient": 0.1, "stability": 0.4}
    variables = {"scale": {"distribution": "lognormal", "mean": 0.5, "cov": 0.8}}
    study = SHAKEN | {"model": model, "variables": variables, "methods": ["monte-carlo"], "samples": 200}
    result = cb.run(study | {"limits": {"displacement": 1e6}})
    found = result.methods["monte-carlo"]
    assert 0 < found.mean["collapsed"] == pytest.approx(found.exceedance("displacement", 1e6).counted)
    assert any("collapse" in warning for warning in result.warnings)
    assert any(
        "only 0 or 1" in warning for warning in cb.run(study | {"methods": ["hong", "monte-carlo"]}).warnings
    )
    with pytest.raises(cb.AnalysisError, match="would hide"):
        cb.run(study | {"surrogate": {}})


def test_a_surrogate_stands_in_with_few_runs():
    study = MARGIN | {
        "derived": {"share": "margin / R"},
        "model": {"type": "expression", "outputs": {"margin": "R - S^2"}},
    }
    direct, cheap = cb.run(study), cb.run(study | {"surrogate": {"method": "quadratic", "points": 20}})
    assert cheap.leading.std == pytest.approx(direct.leading.std)
    assert cheap.to_dict()["methods"]["latin-hypercube"]["evaluations"] == 30


def test_a_solver_that_runs_elsewhere_gets_one_plan(tmp_path):
    model = {"type": "table", "results": str(tmp_path / "done.csv"), "outputs": ["margin"]}
    study = MARGIN | {"model": model, "samples": 5}
    with pytest.raises(cb.AnalysisError, match="10 rows"):
        cb.run(study, out=tmp_path)
    rows = csv.DictReader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines())
    lines = [f"{row['run']},{float(row['R']) - float(row['S'])}" for row in rows]
    (tmp_path / "done.csv").write_text("\n".join(["run,margin", *lines]))
    assert cb.run(study).methods["rosenblueth"].std["margin"] == pytest.approx(5**0.5)


def test_a_motions_study_exports_what_it_describes(tmp_path):
    motions = SHAKEN["motions"] | {"count": 3, "pga": 0.2}
    for name, content in cb.run({"kind": "motions", "motions": motions, "export": "csv"}).files().items():
        (tmp_path / name.removeprefix("records/")).write_bytes(content)
    folder = {"source": "records", "path": str(tmp_path), "scale": 2}
    read = cb.run({"kind": "motions", "motions": folder}).to_dict()["records"]
    assert [record["pga_g"] for record in read] == pytest.approx([0.4] * 3)


def test_doubts_about_a_record_or_a_target_reach_the_result(tmp_path):
    (tmp_path / "gap.txt").write_text("0.1\n0.2\n\n0.1\n0.1\n")
    gap = {"source": "records", "path": str(tmp_path), "dt": 0.01, "unit": "g", "pga": 0.3}
    (passed_over,) = cb.run(SHAKEN | {"motions": gap}).warnings
    assert "gap.txt: lines without a sample" in passed_over
    first, second = cb.run({"kind": "motions", "motions": gap}).warnings
    assert (first, "drifting baseline" in second) == (passed_over, True)
    target = {"shape": "asce-7-16", "ss": 1.5, "s1": 0.6, "site": "D", "tl": 8}
    quick = {"duration": 12, "dt": 0.025, "cutoff": 4, "periods": [0.3, 1.5], "count": 1, "adjust": False}
    compatible = {"source": "spectrum-compatible", "spectrum": target, **quick}
    assert "site study" in cb.run(SHAKEN | {"motions": compatible}).warnings[0]


@pytest.mark.parametrize(
    ("study", "settings", "message"),
    [
        (MARGIN, {"limits.margn": 1}, "Did you mean 'margin'"),
        (MARGIN, {"model.outputs.margin": "R - T"}, "model.outputs.margin: Unknown name 'T'"),
        (MARGIN, {"motions": SHAKEN["motions"]}, "takes no ground motions"),
        (SHAKEN | {"model": {"type": "python", "file": "m.py", "function": "f"}}, {}, "ground_motion = true"),
        (MARGIN, {f"variables.x{i}": normal(1) for i in range(20)}, "Hong"),
        (MARGIN, {"samples": 10**9}, "samples"),
        (SHAKEN, {"model.stiffness": ["k", "kk"]}, r"model.stiffness\[1\]: Unknown name"),
        (SHAKEN, {"model.height": [3, 3, 3]}, "height has 3 entries"),
        (SHAKEN, {"model.hardening": 0.1}, "without yield_force"),
        (SHAKEN, {"model.height": "scale"}, "acts on the ground motion"),
        (SHAKEN, {"motions.count": 10**7}, "limit"),
        (SHAKEN, {"motions.count": 2, "surrogate": {}}, "one record"),
        ({k: v for k, v in SHAKEN.items() if k != "motions"}, {}, r"Add a \[motions\]"),
    ],
)
def test_check_names_the_fault(study, settings, message):
    with pytest.raises(cb.InputError, match=message):
        cb.check(study, settings=settings)


NUMBERS = (
    st.floats() | st.integers(-2, 4) | st.sampled_from(["k", "-k", "1/0", "k^99", "0/0", 1e-30, 1e25, 0.5])
)
KEYS = {
    "shear-building": "mass stiffness height yield_force hardening damper damper_exponent damped_modes",
    "linear-system": "mass stiffness stiffness.0 influence damping damped_modes combinations.x",
    "oscillator": "period yield_coefficient hardening damping stability",
    "pendulum": "weight height yield_moment flexural_stiffness ultimate_curvature hardening",
}
MODELS = [
    SHAKEN["model"],
    SHAKEN["model"] | {"yield_force": 300, "damper": 100, "damper_exponent": 0.5, "p_delta": True},
    {"type": "linear-system", "mass": [1, 1], "stiffness": [["k", -1], [-1, 100]]},
    {"type": "oscillator", "period": 0.5, "yield_coefficient": 0.1},
    PENDULUM,
]


@given(st.sampled_from(MODELS), st.data())
def test_odd_models_give_numbers_or_a_message(model, data):
    keys = [f"model.{key}" for key in KEYS[model["type"]].split()] + ["variables.k.cov", "variables.scale"]
    values = NUMBERS | st.lists(NUMBERS, min_size=2, max_size=2)
    settings = data.draw(st.dictionaries(st.sampled_from(keys), values, max_size=2))
    with contextlib.suppress(cb.CalibetaError):
        found = cb.run(SHAKEN | {"model": model}, settings=settings).methods["hong"]
        assert not np.isnan(list(found.outputs.values())).any()
