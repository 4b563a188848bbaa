import pytest

import calibeta as cb
from tests.support import ROOT, reference

REFERENCE = reference("calibration_cases.json")
CASES = REFERENCE["cases"]
DESIGN_VALUE_ROWS = [(case, row) for case in REFERENCE.get("design_value_cases", []) for row in case["rows"]]


def by_name(variables):
    return {variable["name"]: {k: v for k, v in variable.items() if k != "name"} for variable in variables}


def study_of(case):
    return {
        "kind": "calibration",
        "variables": by_name(case["variables"]),
        "situations": [
            {
                **one["parameters"],
                "share": one["weight"],
                "variables": by_name(one.get("variable_overrides", [])),
            }
            for one in case["situations"]
        ],
        "design": {"z": case["design"]},
        "limit_states": {"g": {"expression": case["limit_state"], "target_beta": case["target_beta"]}},
        "factors": {
            name: {"current": factor["given"]} | ({"bounds": factor["bounds"]} if factor["free"] else {})
            for name, factor in case["factors"].items()
        },
        "compare": {"reference": case["optimum"]["factors"]},
    }


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_indices_and_optimum(case):
    result = cb.run(study_of(case))
    sets = result.factor_sets
    for name, expected in ("current", case["at_given_factors"]), ("reference", case["optimum"]):
        assert sets[name].design["z"] == pytest.approx(expected["z"], rel=1e-4)
        assert sets[name].beta[:, 0] == pytest.approx(expected["beta"], abs=1e-3)
    assert sets["constant"].factors == pytest.approx(case["optimum"]["factors"], abs=0.005)
    assert sets["constant"].beta[:, 0] == pytest.approx(case["optimum"]["beta"], abs=1e-3)
    reported = result.to_dict()["factor_sets"]["current"]["situations"]
    for ours, theirs in zip(reported, case["situations"], strict=True):
        assert ours["characteristic"] == pytest.approx(theirs["characteristic_values"], rel=1e-6)


EXAMPLES = {
    "eurocode_like_steel": "steel",
    "eurocode_like_two_materials": "two-materials",
    "sorensen_two_loads": "two-loads",
}


@pytest.mark.parametrize(
    "case", [case for case in CASES if case["name"] in EXAMPLES], ids=lambda case: case["name"]
)
def test_packaged_examples_are_the_reference_cases(case):
    result = cb.run(ROOT / f"calibeta/examples/{EXAMPLES[case['name']]}.toml")
    assert result.factor_sets["current"].beta[:, 0] == pytest.approx(
        case["at_given_factors"]["beta"], abs=1e-3
    )
    assert result.factor_sets["constant"].factors == pytest.approx(case["optimum"]["factors"], abs=0.005)


@pytest.mark.parametrize(("case", "row"), DESIGN_VALUE_ROWS)
def test_design_value_method(case, row):
    study = {
        "kind": "calibration",
        "variables": by_name(row["variables"]),
        "situations": [{}],
        "design": {"z": "trial"},
        "limit_states": {"g": {"expression": case["limit_state"], "target_beta": row["target_beta"]}},
        "factors": {"trial": {"current": 10}},
        "calibrate": {"forms": []},
    }
    values = cb.run(study).design_values
    assert values[0].required == pytest.approx(row["z"], rel=1e-4)
    expected = {key: factor for key, factor in row.items() if key.startswith("gamma_")}
    found = {f"gamma_{value.variable}": value.factor for value in values}
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=5e-4)
