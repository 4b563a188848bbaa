import numpy as np
import pytest

import calibeta as cb
from seismic.motions.measures import displacement, velocity
from seismic.motions.response_spectrum import pseudo_accelerations

TARGET = cb.inpres_cirsoc_103_2018(zone=4, site="SD")
PERIODS = np.geomspace(0.1, 3, 47)  # not those of the fit
QUICK = {"periods": (0.3, 1.5), "duration": 12, "dt": 0.025, "cutoff": 4, "seed": 1}


@pytest.fixture(scope="module")
def process():
    return cb.compatible_process(TARGET, seed=1)


def ratios(records):
    spectra = pseudo_accelerations([record.acceleration for record in records], records[0].dt, PERIODS)
    return spectra / 9.80665 / TARGET(PERIODS)


def test_a_thousand_fresh_records_are_within_five_percent(process):
    assert ratios(process.records(1000, seed=77)).mean(axis=0) == pytest.approx(1, abs=0.05)


def test_a_small_suite_is_within_ten_percent_and_keeps_its_scatter(process):
    adjusted, plain = ratios(process.suite(30, seed=2).records), ratios(process.records(30, seed=2))
    assert adjusted.mean(axis=0) == pytest.approx(1, abs=0.10)
    assert np.abs(adjusted.mean(axis=0) - 1).max() < np.abs(plain.mean(axis=0) - 1).max()
    assert adjusted.std(axis=0).mean() == pytest.approx(plain.std(axis=0).mean(), rel=0.1)
    assert adjusted.std(axis=0).min() > 0.07


def test_records_start_and_end_at_rest(process):
    for record in process.records(3, seed=1):
        assert record.acceleration[0] == 0
        for series in (velocity(record), displacement(record)):
            assert abs(series[-1]) < 1e-8 * np.abs(series).max()


@pytest.mark.parametrize("format", ["at2", "csv"])
def test_an_exported_suite_reads_back_and_is_never_mixed_with_another(process, tmp_path, format):
    records = process.records(3, seed=1)
    cb.write_records(records, tmp_path, format=format)
    for written, read in zip(records, cb.read_records(tmp_path), strict=True):
        assert read.dt == pytest.approx(written.dt)
        assert read.acceleration == pytest.approx(written.acceleration, abs=1e-6)
    with pytest.raises(cb.InputError, match="earlier suite"):
        cb.write_records(records[:2], tmp_path, format=format)


def test_a_target_that_no_motion_has_is_refused():
    spike = cb.tabulated_spectrum([0, 0.7, 0.71, 0.72, 5], [0.3, 0.3, 2, 0.3, 0.3])
    with pytest.raises(cb.AnalysisError, match="smooth the target") as caught:
        cb.compatible_process(spike, **QUICK)
    assert caught.value.estimate.deviation > 0.05


@pytest.mark.parametrize(
    "change", [{"periods": (0.3, 9)}, {"periods": (0.01, 1)}, {"dt": 1e-4}, {"seed": -1}]
)
def test_bad_options_are_refused(change):
    with pytest.raises(cb.InputError):
        cb.compatible_process(TARGET, **QUICK | change)
