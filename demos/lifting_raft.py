"""A raft under a core, which the wind lifts off its soil on one side. Units: N, m."""

import rmplate as rm

CORE = [(3.5, 2.5), (6.5, 2.5), (6.5, 5.5), (3.5, 5.5)]
concrete = {"E": 31e9, "nu": 0.2, "density": 2500}
plate = rm.Plate(
    rm.polygon([(0, 0), (10, 0), (10, 8), (0, 8)], 0.6, regions={"core": CORE}),
    [rm.Isotropic(thickness=0.8, **concrete), rm.Isotropic(thickness=1.6, on="core", **concrete)],
    supports=[rm.Foundation(40e6, tension=False, name="Soil")],
    loads=[
        rm.SelfWeight(gravity=9.81, case="dead"),
        rm.PointLoad(4e6, at=(5, 4), size=3, case="dead"),
        rm.PointMoment((10e6, 0), at=(5, 4), size=3, case="wind"),
    ],
)
result = rm.solve(plate, rm.TDNNS(3))

# Cases no longer add, so each combination is solved on its own.
envelope = result.envelope({"calm": {"dead": 1.35}, "storm": {"dead": 0.9, "wind": 1.5}})
storm = envelope.combinations["storm"]
storm.report()
storm.plot("soil_pressure", path="output/lifting_raft.png")
