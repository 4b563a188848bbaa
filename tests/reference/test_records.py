"""Public records of every format, against an index of their values and of spectra computed by eqsig."""

import json

import pytest

import calibeta as cb
from tests.support import shared

FOLDER = shared("records")
INDEX = json.loads((FOLDER / "index.json").read_text(encoding="utf-8"))
WITHOUT_TIMES = ("one_column", "wrapped")
PLAIN_NUMBERS = (*WITHOUT_TIMES, "two_column", "csv")


@pytest.mark.parametrize("entry", INDEX["records"], ids=lambda entry: entry["file"])
def test_record_matches_the_index(entry):
    # Plain numbers need not state a unit or a step. If they do, these must agree with it.
    options = {"unit": entry["units"]} if entry["format"] in PLAIN_NUMBERS else {}
    options |= {"dt": entry["dt"]} if entry["format"] in WITHOUT_TIMES else {}
    record = cb.read_record(FOLDER / entry["file"], **options)
    assert (record.points, record.dt) == (entry["npts"], pytest.approx(entry["dt"], rel=1e-9))
    assert cb.record_measures(record).pga_g == pytest.approx(entry["pga_g"], rel=1e-5)
    assert cb.response_spectrum(record, INDEX["about"]["periods_s"]) == pytest.approx(
        entry["psa_g"], rel=0.01
    )
