import numpy as np
import pytest

import calibeta as cb
from tests.seismic.frames.samples import PAPER_MATERIALS, concrete_frame, paper_frame


def test_ratios_by_joint_and_by_level_follow_hand_sums():
    def member(strength, negative=None):
        return cb.PlasticMember(
            modulus=25e9, area=0.1, inertia=1e-3, strength=strength, negative_strength=negative
        )

    storeys = [cb.Storey(height=3, column=member(c), beam=member(100, 200), mass=1) for c in (300, 150)]
    ratios = cb.strength_ratios(cb.Frame(bays=[5, 5], storeys=storeys))
    assert ratios.by_joint[0] == pytest.approx(450 / np.array([[100, 200], [300, 300], [200, 100]]))
    assert ratios.by_level == pytest.approx(np.array([[1350], [450]]) / [600, 600])
    assert ratios.range() == (0.5, 4.5)
    assert ratios.range("level", roof=False) == (2.25, 2.25)


@pytest.mark.parametrize("procedure", ["joint", "level"])
@pytest.mark.parametrize("roof", [True, False])
def test_adjusted_columns_reach_omega_and_no_more(procedure, roof):
    rule = cb.ColumnRule(procedure=procedure, roof=roof, start_ratio=0.001, max_ratio=0.25)
    for seed in range(5):
        adjusted = cb.adjust_columns(concrete_frame(seed), 1.6, rule=rule)
        assert 1.6 <= cb.strength_ratios(adjusted).range(procedure, roof=roof)[0] < 1.601


def test_steel_is_never_taken_away_unless_asked_and_has_a_limit():
    frame = paper_frame()
    assert cb.adjust_columns(frame, 1.0).steel_ratios == pytest.approx(0.0253)
    assert cb.adjust_columns(frame, 1.0, rule=cb.ColumnRule(start_ratio=0.01)).steel_ratios.max() < 0.0253
    with pytest.raises(cb.AnalysisError, match="out of reach at floor 2, line 1"):
        cb.adjust_columns(frame, 3.0)


def test_steel_added_for_the_roof_does_not_excuse_the_storey_below():
    lower = paper_frame(0.01).storeys[0]
    ratios = cb.strength_ratios(cb.adjust_columns(cb.Frame(bays=[6], storeys=[lower] * 2), 1.2))
    assert ratios.by_joint[1].min() == pytest.approx(1.2, abs=1e-3)
    assert ratios.by_joint[0].min() == pytest.approx(1.2 + 0.6, abs=1e-3)


def test_shares_count_the_mechanisms_of_single_pushovers():
    frame = cb.adjust_columns(paper_frame(), 1.22)
    found = cb.mechanism_shares(frame, PAPER_MATERIALS, samples=30, seed=4)
    drawn = cb.sample(PAPER_MATERIALS, 30, method="latin-hypercube", seed=4)
    singles = [
        cb.pushover(frame.with_materials(fc=fc, fy=fy)).mechanism
        for fc, fy in zip(*drawn.values(), strict=True)
    ]
    assert found.counts == {name: singles.count(name) for name in found.counts}
    assert 0 < found.intervals["storey"][0] < found.shares["storey"] < found.intervals["storey"][1] < 1
