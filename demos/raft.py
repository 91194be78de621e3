"""A raft on soil, thicker under its two heaviest columns, that also carries a wall. Units: N, m."""

import rmplate as rm


def raft(size=0.2):
    light = [(x, y) for x in (1, 11) for y in (1, 7)]
    heavy = [(4.5, 4), (7.5, 4)]
    mesh = rm.polygon(
        [(0, 0), (12, 0), (12, 8), (0, 8)],
        size,
        regions={"pad": [(3, 2.5), (9, 2.5), (9, 5.5), (3, 5.5)]},
        lines={"wall": [(3, 7), (9, 7)]},
        columns={"light": light, "heavy": heavy},
        fine_size=size / 2,
    )
    concrete = {"E": 31e9, "nu": 0.2, "density": 2500}
    return rm.Plate(
        mesh,
        [
            rm.Isotropic(thickness=0.4, **concrete),
            rm.Isotropic(thickness=0.7, on="pad", **concrete),
        ],
        supports=[rm.Foundation(30e6, name="Soil")],
        loads=[
            rm.SelfWeight(gravity=9.81),
            rm.PointLoad(400e3, at="light", size=0.4),
            rm.PointLoad(1500e3, at="heavy", size=0.6),
            rm.LineLoad(80e3, on="wall"),
        ],
    )


if __name__ == "__main__":
    result = rm.solve(raft())
    result.report()
    result.plot("w", path="output/raft_w.png")
    result.plot("My", path="output/raft_My.png")
