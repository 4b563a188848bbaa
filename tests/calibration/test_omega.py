import pytest

import calibeta as cb
from tests.seismic.frames.samples import PAPER_MATERIALS, paper_frame


def calibrate(**options):
    settings = {"target": 0.1, "step": 0.02, "samples": 100, "confirmation_samples": 200} | options
    return cb.calibrate_omega({"paper": paper_frame()}, PAPER_MATERIALS, **settings)


def test_omega_is_the_least_that_holds_and_other_samples_agree():
    found = calibrate()
    trials = {trial.omega: trial for trial in found.search["paper"]}
    needed = found.needs["paper"]
    assert trials[needed].interval[1] <= 0.1 < trials[round(needed - 0.02, 2)].interval[1]
    assert found.confirmation["paper"].interval[1] <= 0.1
    assert cb.strength_ratios(found.designs["paper"]).range()[0] == pytest.approx(found.omega, abs=1e-3)
    for change, holds in ((0, True), (-0.06, False)):
        frame = cb.adjust_columns(paper_frame(), found.omega + change)
        assert (
            cb.mechanism_shares(frame, PAPER_MATERIALS, samples=300, seed=9).shares["storey"] < 0.1
        ) == holds


def test_an_omega_that_fresh_samples_do_not_confirm_is_raised():
    found = calibrate(step=0.005, samples=400, confirmation_samples=40, bounds=(1.2, 1.4))
    assert found.omega > found.needs["paper"]
    assert "did not confirm" in found.warnings[0]


def test_the_search_goes_on_below_a_steel_limit():
    assert calibrate(rule=cb.ColumnRule(max_ratio=0.031)).omega == calibrate().omega


def test_an_omega_on_the_lower_bound_is_called_so():
    assert "lower bound" in calibrate(bounds=(1.5, 1.6)).warnings[0]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"bounds": (1.0, 1.1)}, cb.AnalysisError, "Raise the upper bound"),
        ({"rule": cb.ColumnRule(max_ratio=0.026)}, cb.AnalysisError, "out of reach"),
        ({"target": 0.001}, cb.InputError, "at least 3,688"),
    ],
)
def test_what_cannot_be_shown_is_refused(options, error, words):
    with pytest.raises(error, match=words):
        calibrate(**options)
