import json
from xml.etree import ElementTree

import numpy as np
import pytest

import calibeta as cb
from calibeta.cli import main
from tests.seismic.record_files import BARE, GAL, THREE_CHANNELS, G


@pytest.fixture
def record(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "$a$ [b].V2").write_text(THREE_CHANNELS)
    (tmp_path / "bare.csv").write_text(BARE["one column"])

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["record", *arguments])
        return stop.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("periods", ["0.1,0.2", "0,1;0,2"])
def test_json_holds_the_five_keys_and_warnings_stay_out_of_it(record, periods):
    status, out, err = record("$a$ [b].V2", "--json", "--periods", periods)
    assert (status, "channels" in err) == (0, True)
    assert json.loads(out) == {
        "points": 43,
        "dt": 0.01,
        "pga_g": pytest.approx(np.abs(G).max()),
        "periods": [0.1, 0.2],
        "psa_g": pytest.approx(cb.response_spectrum(cb.Record(GAL / 100, 0.01), [0.1, 0.2])),
    }


def test_tables_plot_and_copy_in_spanish(record):
    status, out, _ = record(
        "$a$ [b].V2", "--channel", "3", "--lang", "es", "--plot", "p.svg", "--save", "c.at2"
    )
    assert (status, "$a$ [b].V2" in out, "Intensidad de Arias (m/s)" in out) == (0, True, True)
    assert {"$a$ [b].V2", "Período (s)"} <= set(ElementTree.parse("p.svg").getroot().itertext())
    assert cb.read_record("c.at2").acceleration == pytest.approx(-GAL / 100, abs=1e-6)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "--dt"),
        (["--dt", "nan"], "not a finite number"),
        (["--dt", "0,01"], "--unit"),
        (["--periods", "0,1,0,2"], "decimal commas"),
        (["--plot", "p.txt"], ".png"),
        (["--save", "bare.csv"], "overwrite"),
    ],
)
def test_bad_input_exits_with_2_and_the_mend(record, arguments, cause):
    status, out, err = record("bare.csv", *arguments)
    assert (status, out, cause in err) == (2, "", True)
