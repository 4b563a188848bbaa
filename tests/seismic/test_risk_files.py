"""Hazard and demand files in, OpenQuake and pelicun models out."""

import csv
from contextlib import suppress
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import calibeta as cb
from tests.support import shared

G = cb.GRAVITY
OPENQUAKE = """#,,,,,,"generated_by='x', kind='mean', investigation_time=50.0, imt='SA(0.3)'"
custom_site_id,lon,lat,depth,poe-1.00000e-02,poe-0.1000000,poe-0.5000000
north,-68.8,-32.9,0,1.0,4.0E-01,1.0E-02
south,-68.8,-32.9,0,9.0E-01,2.0E-01,0.0
"""
USGS = (
    "name,lon,lat,0.01,0.1,0.5\nSan José CA,-121.9,37.35,1e-1,1e-2,1e-4\nReno NV,-119.8,39.55,5e-2,4e-3,0\n"
)
PLAIN = "PGA (g),annual rate\n0.01,0.1\n0.1,0.01\n0.5,0.0001\n"
DEMANDS = "record,PGA (g),drift (%),collapsed\na,0.1,0.5,no\na,0.4,,yes\nb,0.1,-0.25,0\nb,0.4,collapse,\n"


def saved(folder, text, name="curves.csv"):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def test_openquake_probabilities_become_rates_and_certain_levels_are_left_out(tmp_path):
    curve = cb.read_hazard(saved(tmp_path, OPENQUAKE), site="north")
    assert curve.intensities / G == approx([0.1, 0.5])
    assert curve.rates == approx(-np.log([0.6, 0.99]) / 50)
    assert curve.measure == "SA(0.3)"


def test_the_older_openquake_first_line(tmp_path):
    text = '# mean, investigation_time=2.0, imt="PGA"\nlon,lat,poe-0.1,poe-0.2\n1,2,0.5,0.1\n'
    curve = cb.read_hazard(saved(tmp_path, text))
    assert (curve.measure, curve.rates[0]) == ("PGA", approx(np.log(2) / 2))


@pytest.mark.parametrize("site", ["san jose ca", 1, (-121.93, 37.33), (238.1, 37.35)])
def test_a_usgs_site_by_name_number_or_position(tmp_path, site):
    curve = cb.read_hazard(saved(tmp_path, USGS, "SA0P2/curves.csv"), site=site)
    assert (curve.rates.tolist(), curve.measure) == ([0.1, 0.01, 1e-4], "SA(0.2)")


def test_a_usgs_file_without_names_and_with_its_levels_in_any_order(tmp_path):
    curve = cb.read_hazard(saved(tmp_path, "lon,lat,0.5,0.001,0.1\n-122.0,38.113,1e-4,1e-1,1e-2\n"))
    assert (*curve.intensities / G, *curve.rates) == approx((0.001, 0.1, 0.5, 0.1, 0.01, 1e-4))


def test_usgs_probabilities_have_to_be_declared(tmp_path):
    curve = cb.read_hazard(saved(tmp_path, USGS), site=1, investigation_time=50)
    assert curve.rates[0] == approx(-np.log(0.9) / 50)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "0.01 0.1\n0.1 0.01\n0.5 1e-4\n",
        "Amenaza\n\nIntensidad (cm/s²);Período de retorno (años)\n490,3325;10000\n98,0665;100\n9,80665;10\n",
    ],
)
def test_plain_tables(tmp_path, text):
    curve = cb.read_hazard(saved(tmp_path, text))
    assert (*curve.intensities / G, *curve.rates) == approx((0.01, 0.1, 0.5, 0.1, 0.01, 1e-4))


@pytest.mark.parametrize(
    ("text", "options", "reason"),
    [
        (OPENQUAKE, {}, "2 sites.*north"),
        (OPENQUAKE, {"site": (-68.8, -32.9)}, "2 sites that fit"),
        (OPENQUAKE, {"site": (-32.9, -68.8)}, "Longitude comes first"),
        (OPENQUAKE, {"site": "nort"}, "nearest names.*north"),
        (OPENQUAKE, {"site": 1, "measure": "PGA"}, r"is for SA\(0.3\)"),
        (OPENQUAKE, {"site": 1, "investigation_time": 1}, "of 50 years"),
        (OPENQUAKE.replace("SA(0.3)", "PGV"), {"site": 1}, "PGV"),
        (OPENQUAKE.split("\n", 1)[1], {"site": 1}, "no investigation_time"),
        (OPENQUAKE.replace("4.0E-01", "40"), {"site": 1}, "line 3.*level 2.*from 0 to 1"),
        (USGS.replace(",0.1,", ",O.1,"), {"site": 1}, "not a level|no column|Leave the site"),
        (PLAIN, {"unit": "m/s2"}, "in g, not m/s2"),
        (PLAIN, {"investigation_time": 50}, "no probabilities"),
        (PLAIN.replace("annual rate", "poe"), {}, "Set investigation_time"),
    ],
)
def test_doubtful_hazard_files_are_refused(tmp_path, text, options, reason):
    with pytest.raises(cb.InputError, match=reason):
        cb.read_hazard(saved(tmp_path, text), **options)


def test_openquakes_own_files():
    curve = cb.read_hazard(shared("hazard/oq_classical_risk_case_2_PGA.csv"))
    assert curve.rate([0.001 * G, 0.01 * G, 0.75 * G]) == approx([8.135498e-4, 8.135498e-4, 0])
    assert np.divide(curve.range, G) == approx([0.001, 0.7])
    sites = [
        cb.read_hazard(shared("hazard/oq_classical_case_01_PGA.csv"), site=(x / 10, 0)) for x in range(4)
    ]
    assert [len(site.rates) for site in sites] == [3, 1, 1, 0]
    risk = cb.annual_rates(cb.Fragility([3], 0.4), sites[3])
    assert risk.rates == [0]
    assert "zero at every level" in risk.warnings[0]


def test_a_table_of_demands_keeps_its_collapses(tmp_path):
    demands = cb.read_demands(saved(tmp_path, DEMANDS), ["drift"])
    assert demands.intensities / G == approx([0.1, 0.4, 0.1, 0.4])
    assert demands.responses["drift"].tolist() == [0.005, np.inf, 0.0025, np.inf]
    assert demands.records.tolist() == list("aabb")


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("yes", "no", "line 3.*missing"),
        ("yes", "maybe", "line 3.*1 or yes"),
        ("b,0.1", "b,0", "line 4.*above zero"),
        ("PGA", "Sa(1.0)", "is for SA"),
    ],
)
def test_doubtful_demands_are_refused(tmp_path, old, new, reason):
    with pytest.raises(cb.InputError, match=reason):
        cb.read_demands(saved(tmp_path, DEMANDS.replace(old, new)), ["drift"], measure="PGA")


PIECES = [
    *',;\n\t"#=-.0e ',
    "nan",
    "inf",
    "1e308",
    "1e-320",
    "poe-",
    "lon",
    "rate",
    "return period",
    "(%)",
    "",
]


@given(
    text=st.sampled_from([OPENQUAKE, USGS, PLAIN, DEMANDS]),
    edits=st.lists(st.tuples(st.integers(0, 250), st.integers(0, 8), st.sampled_from(PIECES)), max_size=4),
    site=st.sampled_from([None, 1, "north", (-121.9, 37.35)]),
)
def test_damaged_files_are_read_or_refused(tmp_path_factory, text, edits, site):
    for start, length, piece in edits:
        start %= len(text) + 1
        text = text[:start] + piece + text[start + length :]
    path = saved(tmp_path_factory.getbasetemp(), text)
    with suppress(cb.CalibetaError):
        rates = cb.annual_rates(cb.Fragility([3], 0.4), cb.read_hazard(path, site=site)).rates
        assert 0 <= rates[0] < np.inf
    with suppress(cb.InputError):
        assert np.all(cb.read_demands(path, ["drift"]).responses["drift"] >= 0)


def test_nrml_fragility_holds_arithmetic_moments_in_g_and_safe_names():
    curves = cb.Fragility([0.5 * G, 0.9 * G], [0.6, 0.8], states=["daño leve", "<daño leve>"])
    text = cb.fragility_nrml({'a "b"': curves}, measure="Sa(1)", description="<&\x00")
    description, states, function = ElementTree.fromstring(text)[0]
    levels, first, _ = function
    assert (description.text, states.text, function.get("id")) == ("<&", "dano_leve dano_leve_2", "a_b")
    assert (float(first.get("mean")), float(first.get("stddev"))) == approx((0.598609, 0.394051), abs=1e-6)
    assert levels.get("imt") == "SA(1.0)"
    milder, worse = curves.exceedance(float(levels.get("noDamageLimit")) * G)
    assert milder >= worse or worse < 1e-3


def test_nrml_vulnerability_is_a_valid_beta_law_even_for_all_or_nothing_losses():
    group = cb.PerformanceGroup("a", demand="d", capacity=cb.Fragility([2], 0.3), costs=[9])
    damage = cb.damage_model([group], {"d": cb.PowerLaw(0, 1, 0)})
    curve = cb.vulnerability(damage, [0.01, 2, 3, 99], consequences=cb.Consequences(replacement_cost=5))
    function = ElementTree.fromstring(cb.vulnerability_nrml({"a": curve}, measure="PGA"))[0][1]
    levels, mean, cov = (np.array(row.text.split(), dtype=float) for row in function)
    assert (*levels * G, *mean) == approx((0.01, 2, 3, 99, *curve.mean), rel=1e-5)
    assert (function.get("dist"), cov[0]) == ("BT", 0)
    assert np.all(cov[1:] ** 2 < 1 / mean[1:] - 1)


def test_pelicun_rows_hold_medians_in_g():
    curves = {"a-1": cb.Fragility([G], 0.3), "b": cb.Fragility([G, 2 * G], 0.4)}
    one, two = csv.DictReader(cb.fragility_pelicun(curves, measure="SA(0.5)").decode().splitlines())
    assert (one["ID"], one["Demand-Type"], one["LS2-Family"]) == ("a_1", "Spectral Acceleration|0.5", "")
    assert (two["LS2-Theta_0"], two["LS2-Theta_1"], two["Demand-Directional"]) == ("2.0", "0.4", "1")
