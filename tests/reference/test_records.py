"""Public records of every format, against an index of their values and of spectra computed by eqsig."""

import json

import pytest

import calibeta as cb
from tests.support import shared

FOLDER = shared("records")
INDEX = json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("entry", INDEX["records"], ids=lambda entry: entry["file"])
def test_record_matches_the_index(entry):
    is_bare = entry["format"] in ("one_column", "wrapped")
    options = {"dt": entry["dt"], "unit": entry["units"]} if is_bare else {}
    record = cb.read_record(FOLDER / entry["file"], **options)
    assert (record.points, record.dt) == (entry["npts"], pytest.approx(entry["dt"], rel=1e-9))
    assert cb.record_measures(record).pga_g == pytest.approx(entry["pga_g"], rel=1e-5)
    assert cb.response_spectrum(record, INDEX["about"]["periods_s"]) == pytest.approx(
        entry["psa_g"], rel=0.01
    )
