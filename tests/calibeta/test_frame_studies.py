import json
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

import calibeta as cb
from tests.seismic.frames.samples import paper_frame
from tests.support import ROOT

PORTAL = {
    "kind": "pushover",
    "model": {
        "type": "frame",
        "bays": [6],
        "storeys": [
            {"height": 3, "column": "C", "beam": "B", "beam_load": 15, "joint_load": 100, "mass": 30}
        ],
        "members": {
            "C": {"modulus": 25_000, "area": 0.16, "inertia": 0.002133, "strength": 200},
            "B": {
                "modulus": 25_000,
                "area": 0.15,
                "inertia": 0.003125,
                "strength": 110,
                "negative_strength": 150,
            },
        },
    },
}


def example(name, **changes):
    return tomllib.loads((ROOT / f"calibeta/examples/{name}.toml").read_text(encoding="utf-8")) | changes


def test_a_pushover_study_works_in_kilonewtons_and_tonnes(tmp_path):
    cb.run(PORTAL, out=tmp_path, lang="es")
    found = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["pushover"]
    assert found["max_shear"] == pytest.approx((2 * 200 + 110 + 150) / 3)
    assert found["period"] == pytest.approx(0.1974, rel=1e-3)
    assert (found["mechanism"], found["sequence"][0]["hinge"]) == ("ideal", "B1.1.right")
    assert "Secuencia de rótulas" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_mass_in_kilograms_draws_a_warning():
    assert not cb.run(PORTAL).warnings
    heavy = [PORTAL["model"]["storeys"][0] | {"mass": 30_000}]
    assert "Check the units" in cb.run(PORTAL, settings={"model.storeys": heavy}).warnings[0]


def test_shares_of_a_portal_follow_the_law_of_its_columns_strength():
    strength = {"distribution": "uniform", "mean": 140, "std": 100 / 12**0.5}  # from 90 to 190 kN·m
    study = PORTAL | {"kind": "strong-column", "variables": {"M": strength}, "omega": [], "samples": 200}
    shares = cb.run(study, settings={"model.members.C.strength": "M"}).cases[0].mechanisms.shares
    # The beam's ends take 110 and 150 kN·m.
    assert shares == pytest.approx({"storey": 0.2, "mixed": 0.4, "ideal": 0.4, "none": 0})


def test_the_column_example_gives_the_papers_table_7():
    result = cb.run(example("concrete-column", methods=["rosenblueth"]))
    found, tables = result.methods["rosenblueth"], result.tables()
    displacement, shear = result.at_means["max_displacement"], result.at_means["max_shear"]
    assert tables["capacity_curve"].rows[-1] == pytest.approx([displacement, shear])
    assert tables["moment_curvature"].rows[-1][1] == pytest.approx(4 * shear)
    assert (found.mean["max_shear"], found.mean["max_displacement"]) == pytest.approx(
        (76.04, 0.0773), rel=0.01
    )


def test_a_strong_column_study_equals_the_same_frame_in_python():
    found = cb.run(example("strong-column", samples=20, omega=[1.5, 1.1]))
    given, unchanged, strong = found.cases
    assert given.reached == pytest.approx(cb.strength_ratios(paper_frame()).range(), rel=1e-3)
    assert unchanged.mechanisms == given.mechanisms
    assert any("1.1 changes nothing" in warning for warning in found.warnings)
    assert strong.reached[0] == pytest.approx(1.5, abs=1e-3)
    assert (given.mechanisms.shares["storey"], strong.mechanisms.shares["ideal"]) == (1, 1)
    assert json.loads(json.dumps(found.to_dict()))["cases"][2]["fragility"]["a0"] == [0.3, 0.39]


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("concrete-section", {"model.axial_load": 9000}, "cannot carry its axial load"),
        ("frame-1950s", {"model.bays": [12]}, "fails under gravity: beam B1.1"),
        ("strong-column", {"fragility.spectrum.importance": 1e-300}, "No A0 brings"),
        ("strong-column", {"omega": [4]}, "out of reach"),
    ],
)
def test_a_structure_that_fails_says_so(name, settings, words):
    with pytest.raises(cb.AnalysisError, match=words):
        cb.run(example(name, samples=4), settings=settings)


def test_brittle_runs_are_counted_in_a_warning():
    found = cb.run(example("concrete-section", methods=["rosenblueth"]), settings={"model.axial_load": 2500})
    assert "before the steel yields in 4 of 4 runs" in found.warnings[0]


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("strong-column", {"nominal.fcc": 25}, "Did you mean 'fc'"),
        ("strong-column", {"model.materials.fy": "fyy"}, "model.materials.fy"),
        ("strong-column", {"model.sections.roof.depth": 0.4}, "section 'roof': A layer of bars lies below"),
        (
            "strong-column",
            {"model.storeys": [{"height": 3, "column": "colum", "beam": "roof"}]},
            "mean 'column'",
        ),
        ("strong-column", {"omega": [1.2, 1.2]}, "listed twice"),
        ("omega-calibration", {"target": 0.001}, "cannot show a probability"),
    ],
)
def test_bad_studies_are_refused_before_they_run(name, settings, words):
    with pytest.raises(cb.InputError, match=words):
        cb.check(example(name), settings=settings)


KEYS = [
    *(f"model.materials.{key}" for key in ("fc", "fy", "hardening", "peak_strain", "ultimate_strain")),
    *(
        f"model.sections.{name}.{key}"
        for name in ("column", "floor")
        for key in ("width", "depth", "bar_diameter")
    ),
    *(
        f"model.{key}"
        for key in ("max_drift", "column_stiffness", "beam_stiffness", "materials.concrete_modulus")
    ),
]
NUMBERS = st.floats() | st.sampled_from([0, 0.001, 0.003, 0.02, 0.1, 0.45, 2, 100, 1000, "fc/0", "-fy"])


@given(st.dictionaries(st.sampled_from(KEYS), NUMBERS, max_size=2), st.booleans())
def test_any_numbers_give_a_result_or_a_message(settings, p_delta):
    study = example("strong-column", samples=2, omega=[1.3])
    del study["fragility"]
    try:
        found = cb.run(study, settings=settings | {"model.p_delta": p_delta})
    except cb.CalibetaError:
        return
    assert all(0 <= case.pushover.max_shear < float("inf") for case in found.cases)
