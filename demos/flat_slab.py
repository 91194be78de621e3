"""A concrete floor on columns, with a lift core, an opening and two load cases. Units: N, m."""

import rmplate as rm


def flat_slab(size=0.25):
    columns = [(x, y) for x in (0.5, 6.5, 12.5, 18.5) for y in (0.5, 6.5, 12.5)]
    mesh = rm.polygon(
        [(0, 0), (19, 0), (19, 13), (0, 13)],
        size,
        holes={
            "core": [(8, 8.5), (11, 8.5), (11, 11), (8, 11)],
            "stairs": [(14.5, 2.5), (16.5, 2.5), (16.5, 4.5), (14.5, 4.5)],
        },
        columns=columns,
        fine_size=size / 2,
    )
    return rm.Plate(
        mesh,
        rm.Isotropic(E=33e9, nu=0.2, thickness=0.25, density=2500),
        supports=[rm.Column(at="columns", size=0.4), rm.Clamped("core", name="Core")],
        loads=[
            rm.SelfWeight(gravity=9.81, case="dead"),
            rm.Pressure(1.5e3, case="dead"),
            rm.LineLoad(4e3, on="outline", case="dead"),
            rm.Pressure(3e3, case="live"),
        ],
    )


if __name__ == "__main__":
    plate = flat_slab()
    plate.plot(path="output/flat_slab_model.png")
    result = rm.solve(plate)
    envelope = result.envelope(
        {"ultimate": {"dead": 1.35, "live": 1.5}, "dead alone": {"dead": 1.0}}
    )
    ultimate = envelope.combinations["ultimate"]
    ultimate.report()
    ultimate.plot("Mx", path="output/flat_slab_Mx.png")
    envelope.plot("My", path="output/flat_slab_envelope.png")
    ultimate.along((0, 6.5), (19, 6.5), 400).plot("Mx", "w", path="output/flat_slab_line.png")
