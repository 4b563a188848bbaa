import json
import math

import pytest

import calibeta as cb

NORMAL = {"distribution": "normal", "mean": 0, "std": 1}


def study(**changes):
    variables = {"R": NORMAL | {"mean": 9, "std": 0.6}, "S": NORMAL | {"mean": 6, "std": 0.8}}
    keys = {"kind": "reliability", "variables": variables, "limit_state": "R - S"} | changes
    return {key: value for key, value in keys.items() if value is not None}


def test_results_file_keeps_the_contract_and_its_study_runs_again(tmp_path):
    methods = ["form", "sorm", "monte-carlo", "importance-sampling", "subset-simulation"]
    periods = {"years": 1, "convert_to": [50]}
    cb.run(
        study(methods=methods, reference_period=periods, sampling={"target_cov": 0.1}),
        out=tmp_path,
        lang="es",
    )
    results = json.loads((tmp_path / "results.json").read_text("utf-8"))
    assert results["warnings"] == []
    for method in methods:
        assert results["methods"][method]["beta"] == pytest.approx(3, abs=0.12)
    assert results["methods"]["importance-sampling"]["pf_cov"] <= 0.1
    assert results["reference_periods"][1]["pf"] == pytest.approx(1 - (1 - 1.349898e-3) ** 50)
    assert results["study"]["form"] == {"search": True, "check": True, "step": 1e-6}
    assert cb.run(results["study"]).to_dict()["methods"] == results["methods"]


def test_system_of_cut_sets():
    formulas = {"a": "2 - x", "b": "2 - y", "c": "x + 3"}
    keys = {"limit_states": formulas, "system": [["a", "b"], ["c"]], "variables": {"x": NORMAL, "y": NORMAL}}
    result = cb.run(study(limit_state=None, **keys))
    assert result.methods["form"].pf == pytest.approx(0.02275**2 + 1.35e-3, rel=5e-3)
    assert [row[:2] for row in result.tables()["components"].rows][2] == ["c", pytest.approx(3)]


def test_inverse_form_and_a_model_output():
    model = {"type": "expression", "outputs": {"capacity": "R + extra"}}
    result = cb.run(
        study(model=model, limit_state="capacity - S", inverse={"parameter": "extra", "target_beta": 4})
    )
    assert (result.parameter_value, result.methods["form"].beta) == pytest.approx((1, 4), abs=1e-5)


def test_a_method_that_does_not_apply_is_named_and_the_others_stand():
    keys = {"limit_state": "max(2 - x, 2 - y)", "variables": {"x": NORMAL, "y": NORMAL}}
    result = cb.run(study(methods=["form", "sorm"], **keys))
    assert result.methods["form"].beta == pytest.approx(math.sqrt(8), abs=1e-3)
    assert "sorm" not in result.methods
    assert any(warning.startswith("SORM gave no result") for warning in result.warnings)
    with pytest.raises(cb.AnalysisError, match="corner"):
        cb.run(study(methods=["sorm"], **keys))


def test_unchecked_form_is_set_against_the_samplers():
    keys = {"limit_state": "2 - y + 256*x^4", "variables": {"x": NORMAL, "y": NORMAL}}
    result = cb.run(study(methods=["form", "monte-carlo"], form={"check": False, "search": False}, **keys))
    assert [warning[:12] for warning in result.warnings] == ["FORM (β = 2.", "No nearer de"]


def test_truncation_maxima_and_bare_constants():
    load = {"distribution": "Uniform", "lower": 0, "upper": 2, "truncate_above": 1, "maximum_of": 2}
    result = cb.run(study(limit_state="λ - S", variables={"λ": 0.9, "S": load}))
    assert result.methods["form"].pf == pytest.approx(1 - 0.9**2)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"limit_state": "R - s"}, "limit_state: Unknown name 's'. Did you mean 'S'"),
        ({"limit_state": "R < S"}, "is a condition"),
        ({"limit_state": None}, "give either limit_state"),
        ({"limit_state": None, "limit_states": {"a": "R", "b": "S"}}, "say how the limit states join"),
        (
            {"limit_state": None, "limit_states": {"a": "R", "b": "S"}, "system": [["a"]]},
            "b is in no cut set",
        ),
        ({"methods": ["montecarlo"]}, "Did you mean 'monte-carlo'"),
        ({"correlation": [["R", "S", 1.2]]}, "correlation: .* strictly"),
        ({"variables": {"R": NORMAL | {"lower": 0}, "S": 1}}, "variables.R: .*truncate_below"),
        ({"variables": {"R": {"distribution": "gumbel", "std": 1}, "S": 1}}, "needs its mean"),
        ({"variables": {"f y": NORMAL}}, "cannot be used in an expression"),
        ({"inverse": {"parameter": "R", "target_beta": 3}}, "R is a random variable"),
        ({"inverse": {"parameter": "z", "target_beta": 3}}, "does not use 'z'"),
    ],
)
def test_bad_input_names_its_place(changes, cause):
    with pytest.raises(cb.InputError, match=cause):
        cb.run(study(**changes))


def test_doubts_about_the_ground_motion_are_passed_on(tmp_path):
    (tmp_path / "loud.txt").write_text("\n".join(f"{90 * math.sin(i / 3):.3f}" for i in range(1, 60)))
    result = cb.run(
        study(
            variables={"scale": {"distribution": "lognormal", "mean": 0.004, "cov": 0.3}},
            limit_state="3 - ductility",
            model={"type": "oscillator", "period": 0.2, "yield_coefficient": 0.4},
            motions={"source": "records", "path": str(tmp_path / "loud.txt"), "dt": 0.01, "unit": "g"},
            form={"search": False, "check": False},
        )
    )
    assert any("beyond any recorded earthquake" in warning for warning in result.warnings)
