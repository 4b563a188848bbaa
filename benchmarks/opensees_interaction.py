"""A concrete frame in OpenSeesPy, whose springs follow the axial force from one small step to the next."""

from dataclasses import replace

import numpy as np
import openseespy.opensees as ops

import calibeta as cb
from benchmarks.opensees_frame import curve_difference, member_tag, opensees_pushover


class Hinge:
    """The law of docs/frames.md, from a fine table of the section's limit points."""

    def __init__(self, element, end, section, length, *, column, hardening):
        self.element, self.tag, self.column = element, element + end, column
        pull = section.materials.fy * sum(area for _, area in section.layers)
        self.forces = np.linspace(-0.98 * pull, section.materials.fc * section.width * section.depth, 1500)
        self.sides, self.gains, self.rotation, self.use = [], [0.0, 0.0], 0.0, 0.0
        for side in (section, section.flipped()):
            found = cb.section_response(side, axial_load=self.forces)
            last = found["ultimate_moment"]
            first = np.minimum(found["yield_moment"], last) if hardening else last
            hinge_length = 0.04 * length + 0.022e-6 * section.bar_diameter * section.materials.fy
            self.sides.append(
                (first, last, (found["ultimate_curvature"] - found["yield_curvature"]) * hinge_length)
            )

    def update(self):
        """Harden by the last step's rotation, and set the strength on the side of the current moment."""
        force = -ops.basicForce(self.element)[0] if self.column else 0.0
        moment, strain, tangent = (
            ops.eleResponse(self.tag, "material", "1", what)[0] for what in ("stress", "strain", "tangent")
        )
        side = int(moment < 0)
        first, last, capacity = (np.interp(force, self.forces, values) for values in self.sides[side])
        if tangent == 0:
            self.gains[side] += (last - first) / max(capacity, 1e-6) * abs(strain - self.rotation)
            self.use = abs(strain) / max(capacity, 1e-6)
        self.rotation = strain
        ops.setParameter("-val", float(min(first + self.gains[side], last)), "-ele", self.tag, "Fy")


def opensees_concrete_pushover(frame, pattern, *, steps):
    """Roof displacements, base shears, and the most that any hinge has used of its rotation capacity."""
    lines, hinges, members, used = len(frame.bays) + 1, [], [], []
    heights = np.repeat([storey.height for storey in frame.storeys], lines)
    lengths = [*heights, *np.tile(frame.bays, len(frame.storeys))]
    for number, (section, length) in enumerate(zip(frame.members(), lengths, strict=True)):
        column, area = number < len(heights), section.width * section.depth
        inertia = (frame.column_stiffness if column else frame.beam_stiffness) * area * section.depth**2 / 12
        modulus = 4.7e6 * section.materials.fc**0.5
        members.append(cb.PlasticMember(modulus=modulus, area=area, inertia=inertia, strength=1e9))
        hinges += [
            Hinge(member_tag(number), end, section, length, column=column, hardening=frame.hardening)
            for end in (1, 2)
        ]

    def update():
        for hinge in hinges:
            hinge.update()
        used.append(max(hinge.use for hinge in hinges))

    roof, shear = opensees_pushover(
        frame.with_members(members), pattern, steps=steps, gravity_steps=20, before_step=update
    )
    update()
    return roof, shear, np.array(used[-len(roof) :])


def interaction_differences(frame, *, steps=500):
    """Ours from OpenSees's: in the curve, and in where the first hinge runs out of rotation."""
    found = cb.pushover(frame)
    drift = 1.1 * found.max_displacement / sum(storey.height for storey in frame.storeys)
    roof, shear, used = opensees_concrete_pushover(
        replace(frame, max_drift=drift), found.pattern, steps=steps
    )
    return curve_difference(found, roof, shear), abs(roof[np.argmax(used >= 1)] / found.max_displacement - 1)
