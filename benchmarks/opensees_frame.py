"""A frame of plastic members as an OpenSeesPy model: elastic members between stiff, yielding springs."""

import math

import numpy as np
import openseespy.opensees as ops

RIGID, SLACK = 1e4, 1e-5  # the springs' slopes before and after yield, over EI/L
FLAT = 1e-3  # of the first slope: below it, the curve has reached its plateau


def member_tag(number):
    """A member's element. The next two tags are those of its hinges."""
    return 10_000 + 10 * number


def opensees_pushover(frame, pattern, *, steps=1600, gravity_steps=1, stride=False, before_step=lambda: None):
    """Roof displacements and base shears, up to the frame's max_drift or to the first step that fails.

    With `stride`, the plateau of a mechanism takes one step.
    """
    joints = _build(frame)
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormUnbalance", 0.1, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 1.0)
    ops.analysis("Static")
    for _ in range(gravity_steps):
        before_step()
        if not _step(["LoadControl"], 1 / gravity_steps):
            return np.zeros((2, 1))
    ops.loadConst("-time", 0.0)
    ops.pattern("Plain", 2, 1)
    for row, force in zip(joints[1:], pattern, strict=True):
        for joint in row:
            ops.load(joint, float(force) / len(row), 0.0, 0.0)
    roof = joints[-1][0]
    start, moves, shears = ops.nodeDisp(roof, 1), [0.0], [0.0]
    end = frame.max_drift * sum(storey.height for storey in frame.storeys)
    while moves[-1] < end * (1 - 1e-9):
        flat = stride and len(shears) > 1 and abs(shears[-1] - shears[-2]) < FLAT * shears[1]
        before_step()
        if not _step(["DisplacementControl", roof, 1], end - moves[-1] if flat else end / steps):
            break
        moves.append(ops.nodeDisp(roof, 1) - start)
        shears.append(ops.getTime())
    return np.array([moves, shears])


def curve_difference(found, roof, shear):
    """The largest between our pushover and a curve of OpenSees, over the peak shear, as far as both go."""
    both = roof <= found.max_displacement
    ours = np.interp(roof[both], found.roof_displacement, found.base_shear)
    return np.abs(ours - shear[both]).max() / found.max_shear


def _build(frame):
    """The model with its gravity loads. Returns the joints' tags, by floor."""
    lines, levels = np.cumsum([0.0, *frame.bays]), np.cumsum([0.0, *(s.height for s in frame.storeys)])
    joints = np.arange(1, len(levels) * len(lines) + 1).reshape(len(levels), -1).tolist()
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for row, level in zip(joints, levels.tolist(), strict=True):
        for joint, line in zip(row, lines.tolist(), strict=True):
            ops.node(joint, line, level)
    for base in joints[0]:
        ops.fix(base, 1, 1, 1)
    ops.geomTransf("PDelta" if frame.p_delta else "Linear", 1)
    ops.geomTransf("Linear", 2)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    columns = [(*pair, None) for s in range(len(levels) - 1) for pair in zip(*joints[s : s + 2], strict=True)]
    floors = list(zip(joints[1:], frame.storeys, strict=True))
    beams = [(joint, joint + 1, storey) for row, storey in floors for joint in row[:-1]]
    for number, (member, place) in enumerate(zip(frame.members(), columns + beams, strict=True)):
        _add_member(member_tag(number), member, *place)
    for row, storey in floors:
        for joint in row:
            ops.load(joint, 0.0, -float(storey.joint_load), 0.0)
    return joints


def _add_member(tag, member, start, end, floor):
    """`floor` is a beam's storey, and None for a column."""
    unit = float(member.modulus * member.inertia / math.dist(ops.nodeCoord(end), ops.nodeCoord(start)))
    positive, negative = float(member.strength), float(member.negative_strength or member.strength)
    stiff = RIGID * unit
    ops.uniaxialMaterial("ElasticPP", tag, stiff, positive / stiff, -negative / stiff)
    ops.uniaxialMaterial("Elastic", tag + 1, SLACK * unit)
    for inner, joint, nodes in ((tag + 1, start, (start, tag + 1)), (tag + 2, end, (tag + 2, end))):
        ops.node(inner, *ops.nodeCoord(joint))
        ops.equalDOF(joint, inner, 1, 2)
        ops.element("zeroLength", inner, *nodes, "-mat", tag, tag + 1, "-dir", 6, 6)
    properties = map(float, (member.area, member.modulus, member.inertia))
    ops.element("elasticBeamColumn", tag, tag + 1, tag + 2, *properties, 2 if floor else 1)
    if floor:
        ops.eleLoad("-ele", tag, "-type", "-beamUniform", -float(floor.beam_load))


def _step(integrator, size, depth=0):
    """One step by Newton's method. Where that circles round a hinge, by other methods or in smaller steps."""
    ops.integrator(*integrator, size)
    if ops.analyze(1) == 0:
        return True
    ops.algorithm("KrylovNewton")
    done = ops.analyze(1) == 0
    ops.algorithm("Newton")
    return done or (depth < 6 and all(_step(integrator, size / 4, depth + 1) for _ in range(4)))
