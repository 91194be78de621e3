"""A slab on downstand beams and columns, with a balcony on a sprung joint. Units: N, m."""

import rmplate as rm


def beam_and_slab(size=0.25):
    mesh = rm.polygon(
        [(0, 0), (12, 0), (12, 10), (9, 10), (9, 11.5), (3, 11.5), (3, 10), (0, 10)],
        size,
        lines={
            "ring": [(0, 0), (12, 0), (12, 10), (0, 10), (0, 0)],
            "spine": [(0, 5), (12, 5)],
            "rib": [(6, 0), (6, 10)],
            "joint": [(3, 10.3), (9, 10.3)],
        },
        columns=[(x, y) for x in (0, 6, 12) for y in (0, 5, 10)],
        fine_size=size / 2,
    )
    return rm.Plate(
        mesh,
        rm.Isotropic(E=33e9, nu=0.2, thickness=0.18, density=2500),
        supports=[rm.Column.member("columns", size=0.35, E=33e9, height=3.2, above=True)],
        loads=[
            rm.SelfWeight(gravity=9.81, case="dead"),
            rm.Pressure(3e3, on=[(0, 0), (6, 0), (6, 10), (0, 10)], case="left"),
            rm.Pressure(3e3, on=[(6, 0), (12, 0), (12, 10), (6, 10)], case="right"),
        ],
        beams=[
            rm.Beam.downstand("ring", width=0.3, depth=0.5, name="Edge beam"),
            rm.Beam.downstand("spine", width=0.35, depth=0.6, name="Spine"),
            rm.Beam.downstand("rib", width=0.3, depth=0.5, name="Rib"),
        ],
        hinges=[rm.Hinge("joint", rotational_stiffness=5e6, name="Thermal break")],
    )


if __name__ == "__main__":
    plate = beam_and_slab()
    plate.plot(path="output/beam_and_slab_model.png")
    envelope = rm.solve(plate).envelope(
        {
            "both": {"dead": 1.35, "left": 1.5, "right": 1.5},
            "left": {"dead": 1.35, "left": 1.5},
            "right": {"dead": 1.35, "right": 1.5},
        }
    )
    full = envelope.combinations["both"]
    full.report()
    full.plot("My", path="output/beam_and_slab_My.png")
    envelope.beams["Spine"].plot(path="output/beam_and_slab_spine.png")
