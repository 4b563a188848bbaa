"""A frame of plastic members as an OpenSeesPy model: elastic members between stiff, yielding springs."""

import numpy as np
import openseespy.opensees as ops

RIGID, SLACK = 1e4, 1e-5  # the springs' slopes before and after yield, over EI/L


def opensees_pushover(frame, pattern, steps=1600):
    """Roof displacements and base shears, up to the frame's max_drift or to the first step that fails."""
    lines, levels = np.cumsum([0, *frame.bays]), np.cumsum([0, *(s.height for s in frame.storeys)])
    joints = np.arange(1, len(levels) * len(lines) + 1).reshape(len(levels), -1).tolist()
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for floor, line in np.ndindex(len(levels), len(lines)):
        ops.node(joints[floor][line], float(lines[line]), float(levels[floor]))
    for base in joints[0]:
        ops.fix(base, 1, 1, 1)
    ops.geomTransf("PDelta" if frame.p_delta else "Linear", 1)
    ops.geomTransf("Linear", 2)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    columns = [(*pair, None) for s in range(len(levels) - 1) for pair in zip(*joints[s : s + 2], strict=True)]
    beams = [
        (a, a + 1, storey) for row, storey in zip(joints[1:], frame.storeys, strict=True) for a in row[:-1]
    ]
    for number, (member, place) in enumerate(zip(frame.members(), columns + beams, strict=True)):
        _add_member(10_000 + 10 * number, member, *place)
    for row, storey in zip(joints[1:], frame.storeys, strict=True):
        for joint in row:
            ops.load(joint, 0.0, -float(storey.joint_load), 0.0)

    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormUnbalance", 0.1, 30)
    ops.algorithm("Newton")
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    if not all(_step(["LoadControl"], 0.1) for _ in range(10)):
        return np.zeros(1), np.zeros(1)
    ops.loadConst("-time", 0.0)
    ops.pattern("Plain", 2, 1)
    for row, force in zip(joints[1:], pattern, strict=True):
        for joint in row:
            ops.load(joint, float(force) / len(row), 0.0, 0.0)
    roof = joints[-1][0]
    start, curve = ops.nodeDisp(roof, 1), [(0.0, 0.0)]
    size = frame.max_drift * float(levels[-1]) / steps
    while len(curve) <= steps and _step(["DisplacementControl", roof, 1], size):
        curve.append((ops.nodeDisp(roof, 1) - start, ops.getTime()))
    return np.array(curve).T


def _add_member(tag, member, start, end, floor):
    """`floor` is a beam's storey, and None for a column."""
    length = float(np.hypot(*np.subtract(ops.nodeCoord(end), ops.nodeCoord(start))))
    unit = float(member.modulus * member.inertia / length)
    positive, negative = float(member.strength), float(member.negative_strength or member.strength)
    stiff = RIGID * unit
    ops.uniaxialMaterial("ElasticPP", tag, stiff, positive / stiff, -negative / stiff)
    ops.uniaxialMaterial("Elastic", tag + 1, SLACK * unit)
    ops.uniaxialMaterial("Parallel", tag + 2, tag, tag + 1)
    for inner, joint, nodes in ((tag + 1, start, (start, tag + 1)), (tag + 2, end, (tag + 2, end))):
        ops.node(inner, *ops.nodeCoord(joint))
        ops.equalDOF(joint, inner, 1, 2)
        ops.element("zeroLength", inner, *nodes, "-mat", tag + 2, "-dir", 6)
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
