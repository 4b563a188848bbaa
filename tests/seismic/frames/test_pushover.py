from dataclasses import replace

import numpy as np
import pytest

import calibeta as cb
from seismic.structures.frames.hinges import ULTIMATE, hinge_law
from tests.seismic.frames.samples import collapse_shear, concrete_frame, diagram_use, imbalance, plastic_frame


def member(strength, **changes):
    return cb.PlasticMember(
        **{"modulus": 25e9, "area": 0.16, "inertia": 2e-3, "strength": strength} | changes
    )


def portal(column, beam, *, beam_load=0.0, joint_load=100e3, **options):
    storey = cb.Storey(height=3, column=column, beam=beam, beam_load=beam_load, joint_load=joint_load)
    return cb.Frame(bays=[6], storeys=[storey], **options)


def assert_hinges_dissipate(found):
    work = np.diff(found.rotations, axis=0) * found.moments[1:]
    assert work.min() > -1e-6


@pytest.mark.parametrize("ties", [False, True])
def test_any_frame_collapses_at_the_load_of_limit_analysis(ties):
    unloading = 0
    for seed in range(40):
        frame = plastic_frame(seed, ties=ties, max_drift=0.5)
        found = cb.pushover(frame)
        assert found.max_shear == pytest.approx(collapse_shear(frame, found.pattern), rel=1e-7)
        assert max(imbalance(frame, found)) < 1e-8
        assert found.mechanism_formed
        assert_hinges_dissipate(found)
        unloading += any(event.event == "unloads" for event in found.sequence)
    assert unloading > 10


def test_softening_frames_stay_in_equilibrium_and_within_their_strengths():
    for seed in range(40):
        frame = plastic_frame(seed, ties=seed % 2, p_delta=True, max_drift=0.1)
        found = cb.pushover(frame)
        # The check knows the sway of the left columns alone, and beams stretch a little.
        assert max(imbalance(frame, found)) < 0.003
        bounds = np.repeat([(-m.negative_strength, m.strength) for m in frame.members()], 2, axis=0).T
        assert (found.moments / np.where(found.moments > 0, bounds[1], bounds[0])).max() < 1 + 1e-8
        assert found.base_shear[-1] < found.max_shear
        assert_hinges_dissipate(found)


@pytest.mark.parametrize("hardening", [False, True])
def test_with_interaction_no_hinge_leaves_its_diagram(hardening):
    for seed in range(15):
        frame = concrete_frame(seed, hardening=hardening).with_materials(ultimate_strain=0.005)
        found = cb.pushover(frame)
        use = diagram_use(frame, found)
        assert use.max() < 1.001
        assert max(imbalance(frame, found)) < 1e-8
        if not hardening:  # and a hinge that turns stays on it
            assert use[1:][np.abs(np.diff(found.rotations, axis=0)) > 1e-12].min() > 0.99


@pytest.mark.parametrize(("seed", "hardening", "p_delta"), [(2, True, True), (1, False, False)])
def test_hinges_that_follow_the_axial_force_match_small_steps_in_opensees(seed, hardening, p_delta):
    pytest.importorskip("openseespy.opensees", exc_type=(ImportError, RuntimeError))
    from benchmarks.opensees_interaction import interaction_differences

    frame = concrete_frame(seed, largest=(4, 2), hardening=hardening, p_delta=p_delta)
    curve, end = interaction_differences(frame.with_materials(ultimate_strain=0.005))
    assert curve < 0.003  # without interaction, these two differ by 1.6% and 0.7%
    assert end < 0.01


@pytest.mark.parametrize("ultimate_strain", [0.003, 0.008])
def test_hinge_laws_stay_inside_diagrams_that_are_hollow(ultimate_strain):
    for seed in range(10):
        section = concrete_frame(seed).with_materials(ultimate_strain=ultimate_strain).members()[0]
        knots = hinge_law(section, 3.0, column=True, hardening=False)[0]
        forces = np.linspace(knots[0, 0], knots[-1, 0], 400)
        exact = cb.section_response(section, axial_load=forces)["ultimate_moment"]
        excess = np.interp(forces, knots[:, 0], knots[:, ULTIMATE]) - exact
        assert excess[exact > 0].max() < 5e-4 * exact.max()  # with no strength left, a column has failed


def test_samples_in_a_plain_list_count_as_samples():
    frame, fc = concrete_frame(1, largest=(1, 1)), np.linspace(20e6, 40e6, 210)
    listed = frame.with_materials(fc=fc.tolist())
    np.testing.assert_equal(cb.frame_response(listed), cb.frame_response(frame.with_materials(fc=fc)))
    for single in (cb.pushover, cb.strength_ratios):
        with pytest.raises(cb.InputError, match="single numbers"):
            single(listed)


def test_interaction_weakens_the_lifted_column():
    frame = concrete_frame(3, largest=(1, 1), hardening=False).with_materials(ultimate_strain=0.005)
    frame = replace(frame, storeys=[replace(frame.storeys[0], beam=member(1e7))])
    frame = frame.with_members([frame.members()[0].flipped()] * 2 + [member(1e7)])
    following, fixed = (cb.pushover(replace(frame, interaction=flag)) for flag in (True, False))
    assert abs(following.moments[-1, 0]) < 0.98 * abs(following.moments[-1, 2])
    assert fixed.moments[-1, 0] == pytest.approx(fixed.moments[-1, 2])
    assert max(imbalance(frame, fixed)) < 1e-8


def test_hardening_and_rotation_capacity_follow_the_closed_form():
    column = member(100e3, area=100.0, hardening=2e6, rotation_capacity=0.01)
    found = cb.pushover(portal(column, member(1e9, inertia=100.0, area=100.0)))
    moment = 100e3 + 2e6 * 0.01
    assert (found.ending, found.mechanism) == ("rotation-capacity", "storey")
    assert found.max_shear == pytest.approx(4 * moment / 3, rel=1e-4)
    assert found.max_displacement == pytest.approx(0.03 + moment * 9 / (6 * 25e9 * 2e-3), rel=1e-4)


def test_p_delta_takes_all_the_strength_at_the_closed_form_drift():
    found = cb.pushover(portal(member(100e3), member(1e9), joint_load=2e6, p_delta=True))
    assert found.ending == "no-strength"
    assert found.max_displacement == pytest.approx(4 * 100e3 / 4e6, rel=1e-3)


def test_a_soft_storey_under_a_flexible_frame_snaps():
    weak = cb.Storey(height=3, column=member(100e3), beam=member(1e9), joint_load=0.0, mass=1.0)
    storeys = [replace(weak, joint_load=5e6), *[replace(weak, column=member(1e9, inertia=1e-4))] * 3]
    found = cb.pushover(cb.Frame(bays=[6], storeys=storeys, p_delta=True))
    assert found.ending == "instability"
    assert "unstable" in found.warnings[0]


@pytest.mark.parametrize(
    ("lower", "upper", "mechanism"),
    [(60e3, 500e3, "storey"), (200e3, 90e3, "mixed"), (500e3, 500e3, "ideal")],
)
def test_mechanisms_are_classed(lower, upper, mechanism):
    beams = member(30e3), member(100e3)
    storeys = [
        cb.Storey(height=3, column=member(strength), beam=beam, mass=1e4)
        for strength, beam in zip((lower, upper), beams if lower > 60e3 else beams[1:] * 2, strict=True)
    ]
    assert cb.pushover(cb.Frame(bays=[6], storeys=storeys)).mechanism == mechanism


def test_a_joint_whose_members_are_equally_strong_hinges_all_round():
    found = cb.pushover(portal(member(100e3), member(100e3), beam_load=5e3))
    assert set(found.mechanism_hinges) == set(found.hinges)
    assert found.mechanism == "storey"


def test_a_brittle_hinge_ends_the_curve_and_the_mechanism_is_marked_as_not_formed():
    found = cb.pushover(portal(member(100e3, rotation_capacity=0.0), member(200e3)))
    assert (found.ending, found.mechanism, found.mechanism_formed) == ("rotation-capacity", "storey", False)
    assert not found.rotations.any()
    assert np.abs(found.moments[-1]).max() == pytest.approx(100e3)


def test_hinges_may_yield_under_gravity_and_spans_are_checked():
    found = cb.pushover(portal(member(300e3), member(90e3, negative_strength=50e3), beam_load=30e3))
    events = [(event.hinge, event.event) for event in found.sequence]
    assert events[:3] == [
        ("B1.1.left", "yields-under-gravity"),
        ("B1.1.right", "yields-under-gravity"),
        ("B1.1.left", "unloads"),
    ]
    assert found.base_shear[0] == 0
    assert "Inside its span, beam B1.1" in found.warnings[0]


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (portal(member(300e3), member(50e3), beam_load=30e3), "beam B1.1 collapses"),
        (portal(member(300e3), member(300e3), joint_load=1e8, p_delta=True), "buckles"),
        (portal(member(10e3, rotation_capacity=1e-4), member(300e3), beam_load=30e3), "rotation capacity"),
        (
            portal(concrete_frame(0).members()[0], member(300e3), joint_load=1e8),
            "cannot carry its axial load",
        ),
    ],
)
def test_failure_under_gravity_is_named(frame, words):
    with pytest.raises(cb.AnalysisError, match=f"fails under gravity.*{words}"):
        cb.pushover(frame)
    found = cb.frame_response(frame)
    assert (found["gravity_failure"], found["max_shear"], found["no_mechanism"]) == (1, 0, 1)


def test_patterns():
    rigid = member(1e9, inertia=1e3, area=1e3)
    storeys = [
        cb.Storey(height=3, column=member(1e5, area=1e3), beam=rigid, mass=mass) for mass in (2e4, 1e4)
    ]
    expected = {
        "triangular": [1, 2],
        "uniform": [1, 1],
        "mass": [2, 1],
        "mass-height": [1, 1],
        "modal": [2, 2**0.5],
    }
    for pattern, forces in [*expected.items(), ([0, 5], [0, 1])]:
        found = cb.pushover(cb.Frame(bays=[6], storeys=storeys, pattern=pattern))
        assert found.pattern == pytest.approx(np.divide(forces, sum(forces)), rel=1e-4)
    assert found.period == pytest.approx(2 * np.pi / (24 * 5e7 / 27 / 1e4 * (1 - 0.5**0.5)) ** 0.5, rel=1e-4)


@pytest.mark.parametrize("p_delta", [False, True])
def test_a_batch_equals_its_samples_on_any_number_of_threads(p_delta, monkeypatch):
    frame, fc = concrete_frame(1, largest=(2, 1), p_delta=p_delta), np.linspace(20e6, 40e6, 230)
    found = []
    for threads in ("1", "2"):
        monkeypatch.setenv("CALIBETA_THREADS", threads)
        found.append(cb.frame_response(frame.with_materials(fc=fc)))
    np.testing.assert_equal(*found)
    for k in (0, 77, 229):
        one = cb.pushover(frame.with_materials(fc=fc[k]))
        batch = [found[0][name][k] for name in ("max_shear", "max_displacement", "period")]
        assert batch == pytest.approx([one.max_shear, one.max_displacement, one.period], rel=1e-7)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bays": [6] * 600}, "limit is 2,000"),
        ({"bays": [float("nan")]}, "from 0.1 to 200"),
        ({"pattern": "triangle"}, "Did you mean 'triangular'"),
        ({"pattern": [1, 2]}, "lists 1 floor forces"),
        ({"max_drift": 4}, "0.04 for 4%"),
        ({"storeys": [cb.Storey(height=3, column=[member(1)], beam=member(1))]}, "lists 1 columns"),
        ({"storeys": [cb.Storey(height=3, column=member(1), beam=member(1))]}, "no mass"),
    ],
)
def test_bad_frames_are_refused(changes, words):
    with pytest.raises(cb.InputError, match=words):
        cb.pushover(replace(portal(member(1e5), member(1e5)), **changes))
