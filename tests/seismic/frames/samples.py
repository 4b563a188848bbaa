"""Random frames, and checks on them that share no code with the pushover."""

import numpy as np
from scipy.optimize import linprog

import calibeta as cb


def plastic_frame(seed, *, ties=False, hardening=False, largest=(6, 4), **options):
    """With `ties`, strengths come from three round values: joints hinge all round and events coincide."""
    rng = np.random.default_rng(seed)
    storeys, bays = rng.integers(1, largest[0] + 1), rng.integers(1, largest[1] + 1)

    def draw(low, high):
        return rng.choice([low, (low + high) / 2, high]) if ties else rng.uniform(low, high)

    def member():
        strength = draw(100e3, 300e3)
        return cb.PlasticMember(
            modulus=25e9,
            area=0.16,
            inertia=draw(2e-3, 6e-3),
            strength=strength,
            negative_strength=draw(100e3, 300e3) if rng.random() < 0.5 else strength,
            hardening=draw(0, 1e6) if hardening else 0.0,
        )

    def row(count):
        return member() if rng.random() < 0.5 else [member() for _ in range(count)]

    floors = [
        cb.Storey(
            height=draw(3, 4),
            column=row(bays + 1),
            beam=row(bays),
            beam_load=draw(0, 50e3),
            joint_load=draw(10e3, 100e3),
        )
        for _ in range(storeys)
    ]
    pattern = str(rng.choice(["triangular", "uniform", "modal"]))
    spans = [draw(4, 7) for _ in range(bays)]
    return cb.Frame(bays=spans, storeys=floors, pattern=pattern, check_spans=False, **options)


def concrete_frame(seed, *, largest=(6, 3), **options):
    rng = np.random.default_rng(seed)
    storeys, bays = rng.integers(1, largest[0] + 1), rng.integers(1, largest[1] + 1)
    materials = cb.ConcreteMaterials(fc=rng.uniform(20e6, 40e6), fy=rng.uniform(280e6, 500e6))

    def section(width, depth, top, bottom):
        layers = [(0.05, top * width * depth), (depth - 0.05, bottom * width * depth)]
        return cb.ConcreteSection(width=width, depth=depth, layers=layers, materials=materials)

    floors = []
    for _ in range(storeys):
        side, steel = rng.uniform(0.3, 0.55), rng.uniform(0.005, 0.02)
        floors.append(
            cb.Storey(
                height=rng.uniform(2.8, 4),
                column=section(side, side, steel, steel * rng.choice([1, 1, 0.7])),
                beam=section(
                    0.3, rng.uniform(0.5, 0.65), rng.uniform(0.006, 0.012), rng.uniform(0.004, 0.008)
                ),
                beam_load=rng.uniform(10e3, 35e3),
                joint_load=rng.uniform(0, 60e3),
            )
        )
    return cb.Frame(bays=rng.uniform(4, 6.5, bays).tolist(), storeys=floors, **options)


def statics(frame, pattern):
    """Rows that vanish on (hinge moments, base shear): each joint's moments, and each storey's shear."""
    storeys, lines = len(frame.storeys), len(frame.bays) + 1
    hinges = 2 * storeys * (2 * lines - 1)
    column = np.arange(2 * storeys * lines).reshape(storeys, lines, 2)
    beam = np.arange(column.size, hinges).reshape(storeys, lines - 1, 2)
    joints, shears = np.zeros((storeys, lines, hinges + 1)), np.zeros((storeys, hinges + 1))
    for s, storey in enumerate(frame.storeys):
        shears[s, column[s]] = np.array([-1, 1]) / storey.height
        shears[s, -1] = -pattern[s:].sum()
        for line in range(lines):
            joints[s, line, column[s, line, 1]] = 1
            if s + 1 < storeys:
                joints[s, line, column[s + 1, line, 0]] = -1
            if line > 0:
                joints[s, line, beam[s, line - 1, 1]] = 1
            if line < lines - 1:
                joints[s, line, beam[s, line, 0]] = -1
    return joints.reshape(-1, hinges + 1), shears


def collapse_shear(frame, pattern):
    """The static theorem: the largest base shear that moments within the strengths can balance."""
    bounds = [(-m.negative_strength, m.strength) for m in frame.members() for _ in range(2)]
    rows = np.vstack(statics(frame, pattern))
    cost = np.append(np.zeros(len(bounds)), -1)
    return linprog(cost, A_eq=rows, b_eq=np.zeros(len(rows)), bounds=[*bounds, (0, None)]).x[-1]


def imbalance(frame, found):
    """The largest out-of-balance joint moment, storey shear and vertical joint force, each relative."""
    joints, shears = statics(frame, found.pattern)
    state = np.column_stack([found.moments, found.base_shear])
    storeys, lines = len(frame.storeys), len(frame.bays) + 1
    forces = found.axial_forces.reshape(-1, storeys, lines)
    lateral = state @ shears.T
    if frame.p_delta:
        drifts = np.diff(found.floor_displacements, axis=1, prepend=0) / [s.height for s in frame.storeys]
        lateral -= lateral[0] + forces.sum(axis=2) * drifts  # displacements count from the first row
    vertical = -np.diff(forces, axis=1, append=0) - np.array([[s.joint_load] for s in frame.storeys])
    ends = found.moments[:, 2 * storeys * lines :].reshape(-1, storeys, lines - 1, 2)
    halves = np.outer([s.beam_load for s in frame.storeys], frame.bays) / 2
    shear = (ends[..., 1] - ends[..., 0]) / frame.bays
    vertical[:, :, :-1] -= halves + shear
    vertical[:, :, 1:] -= halves - shear
    return (
        np.abs(state @ joints.T).max() / np.abs(found.moments).max(),
        np.abs(lateral).max() / found.max_shear,
        np.abs(vertical).max() / np.abs(forces).max(),
    )


def diagram_use(frame, found):
    """Each hinge's moment over the ultimate moment of its section at its axial force: (events, hinges)."""
    use = np.empty_like(found.moments)
    for number, section in enumerate(frame.members()):
        load = found.axial_forces[:, number] if number < found.axial_forces.shape[1] else 0.0
        positive, negative = (
            cb.section_response(side, axial_load=load)["ultimate_moment"][:, None]
            for side in (section, section.flipped())
        )
        moments = found.moments[:, 2 * number : 2 * number + 2]
        use[:, 2 * number : 2 * number + 2] = np.maximum(moments / positive, -moments / negative)
    return use


def paper_frame(lower=0.0253, upper=0.0253):
    """Marinilli's strong-column frame at nominal strengths, with these ratios of column steel."""
    materials = cb.ConcreteMaterials(fc=25e6, fy=420e6)

    def section(depth, layers):
        return cb.ConcreteSection(width=0.3, depth=depth, layers=layers, materials=materials)

    def storey(ratio, depth, top, bottom, load):
        bar, effective = ratio * 0.09 / 8, 0.3 * (depth - 0.05)
        column = section(0.3, [(0.05, 3 * bar), (0.15, 2 * bar), (0.25, 3 * bar)])
        beam = section(depth, [(0.05, top * effective), (depth - 0.05, bottom * effective)])
        return cb.Storey(height=3, column=column, beam=beam, beam_load=load)

    storeys = [storey(lower, 0.6, 0.00538, 0.0036, 30e3), storey(upper, 0.5, 0.00375, 0.00375, 20e3)]
    return cb.Frame(bays=[6], storeys=storeys)


PAPER_MATERIALS = cb.Variables(fc=cb.normal(mean=31.3e6, cov=0.15), fy=cb.lognormal(mean=483e6, cov=0.05))
