from dataclasses import replace

import numpy as np
import pytest

import calibeta as cb

MATERIALS = cb.Variables(fc=cb.normal(mean=25e6, cov=0.15), fy=cb.normal(mean=420e6, cov=0.05))


def section(fc=25e6, fy=420e6, **materials):
    """That of Marinilli (2009)."""
    return cb.ConcreteSection(
        width=0.4,
        depth=0.4,
        layers=[(0.05, 1161e-6), (0.2, 774e-6), (0.35, 1161e-6)],
        bar_diameter=0.0222,
        materials=cb.ConcreteMaterials(fc=fc, fy=fy, steel_modulus=210e9, **materials),
    )


def by_thin_fibres(given, top_strain, curvature):
    """Axial force and moment, summed over 4,000 fibres."""
    m = given.materials
    y = (np.arange(4000) + 0.5) / 4000 * given.depth
    x = np.maximum(top_strain - curvature * y, 0) / m.peak_strain
    falling = np.maximum(1 - 0.15 * (x - 1) * m.peak_strain / (0.0038 - m.peak_strain), 0)
    concrete = np.where(x < 1, 2 * x - x**2, falling) * m.fc * given.width * given.depth / 4000
    places, areas = np.transpose(given.layers)
    elastic = m.steel_modulus * (top_strain - curvature * places)
    steel = areas * ((1 - m.hardening) * np.clip(elastic, -m.fy, m.fy) + m.hardening * elastic)
    forces = np.append(concrete, steel)
    return forces.sum(), forces @ (given.depth / 2 - np.append(y, places))


@pytest.mark.parametrize(
    ("load", "means", "covs"),
    [
        (0, [167863, 8.50e-3, 218560, 3.83e-2, 4.54], [0.057, 0.065, 0.049, 0.100, 0.155]),
        (1e6, [283805, 1.15e-2, 304153, 1.96e-2, 1.71], [0.043, 0.082, 0.063, 0.104, 0.176]),
    ],
)
def test_tables_4_and_5_of_the_paper(load, means, covs):
    def model(fc, fy):
        return cb.section_response(section(fc, fy), axial_load=load)

    found = cb.point_estimates(model, MATERIALS, deviation="sample")
    assert list(found.mean.values())[:5] == pytest.approx(means, rel=0.01)
    assert list(found.cov.values())[:5] == pytest.approx(covs, abs=0.004)


def test_tables_6_and_7_of_the_paper():
    def model(fc, fy):
        return cb.column_response(section(fc, fy), height=4, axial_load=1e6)

    points = model(np.array([28.75e6, 28.75e6, 21.25e6, 21.25e6]), np.array([441e6, 399e6] * 2))
    assert points["max_shear"] == pytest.approx([81230, 78490, 74020, 70420], rel=0.01)
    assert points["max_displacement"] == pytest.approx([0.0800, 0.0774, 0.0778, 0.0741], rel=0.01)
    found = cb.point_estimates(model, MATERIALS)
    assert (found.mean["max_shear"], found.mean["max_displacement"]) == pytest.approx(
        (76040, 0.0773), rel=0.01
    )


@pytest.mark.parametrize("seed", range(40))
def test_limit_points_of_any_section_are_in_equilibrium(seed):
    rng = np.random.default_rng(seed)
    depth = rng.uniform(0.2, 1.2)
    given = cb.ConcreteSection(
        width=0.3,
        depth=depth,
        layers=[
            (rng.uniform(0.05, 0.95) * depth, rng.uniform(3e-4, 4e-3) * depth) for _ in range(seed % 4 + 1)
        ],
        materials=cb.ConcreteMaterials(
            fc=rng.uniform(15e6, 60e6),
            fy=rng.uniform(240e6, 600e6),
            hardening=rng.choice([0, 0.02]),
            ultimate_strain=rng.choice([0.003, 0.0038, 0.006, 0.01]),
        ),
    )
    tension, *_, squash = cb.interaction_diagram(given).axial_force
    for load in (0.5 * tension, 0, 0.2 * squash, 0.6 * squash, 0.98 * squash):
        curve = cb.moment_curvature(given, axial_load=load)
        for point in filter(None, (curve.first_yield, curve.ultimate)):
            expected = by_thin_fibres(given, point.top_strain, point.curvature)
            assert (load, point.moment) == pytest.approx(expected, abs=2e-5 * squash)
        assert curve.moment[-1] == pytest.approx(curve.ultimate.moment, abs=2e-4 * squash)
        if first := curve.first_yield:
            strain = first.curvature * max(given.layers)[0] - first.top_strain
            assert strain == pytest.approx(given.materials.fy / 200e9)
            assert first.curvature <= curve.ultimate.curvature


def test_the_diagram_runs_from_pure_tension_to_squashing_through_the_balanced_point():
    given = section(hardening=0.0)
    diagram = cb.interaction_diagram(given)
    assert diagram.axial_force[[0, -1]] == pytest.approx([-3096e-6 * 420e6, 3096e-6 * 420e6 + 0.16 * 25e6])
    assert diagram.moment[[0, -1]] == pytest.approx([0, 0], abs=1)
    assert diagram.negative_moment == pytest.approx(-diagram.moment, abs=1e-2)
    assert diagram.balanced == pytest.approx(by_thin_fibres(given, 0.003, 0.005 / 0.35), rel=1e-5)
    assert cb.moment_curvature(given, axial_load=0.99 * diagram.balanced[0]).first_yield
    assert cb.moment_curvature(given, axial_load=1.01 * diagram.balanced[0]).first_yield is None


def test_a_moment_that_has_fallen_by_the_ultimate_strain_is_reported():
    assert "has fallen" in cb.moment_curvature(section(ultimate_strain=0.008), axial_load=2e6).warnings[-1]
    assert not cb.moment_curvature(section(), axial_load=1e6).warnings


def test_overload_is_an_error_alone_and_a_flag_in_a_batch():
    for load in (6e6, -1.4e6):
        with pytest.raises(cb.AnalysisError, match="cannot carry"):
            cb.moment_curvature(section(), axial_load=load)
    found = cb.section_response(section(), axial_load=np.array([0, 2.5e6, 6e6]))
    assert found["crushes_first"].tolist() == [0, 1, 0]
    assert found["overloaded"].tolist() == [0, 0, 1]
    assert found["curvature_ductility"][1:].tolist() == [1, 0]
    assert "stops carrying" in cb.moment_curvature(section(), axial_load=5.25e6).warnings[1]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (section(fc=25), "give it in Pa"),
        (section(fc=np.nan), "fc must be"),
        (section(fy=4200e6), "fy must be"),
        (section(fc=np.array([25e6, -1.0])), "lognormal"),
        (section(fc=np.full(2, 25e6), fy=np.full(3, 420e6)), "differ in length"),
        (replace(section(), layers=[(0.35, 1161.0)]), "unit of their area"),
        (replace(section(), layers=[(0.45, 1e-3)]), "below the section"),
        (replace(section(), layers=[]), "layers of bars"),
    ],
)
def test_bad_sections_are_refused(given, words):
    with pytest.raises(cb.InputError, match=words):
        cb.section_response(given)
