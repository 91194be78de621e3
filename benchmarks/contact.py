"""The solves that it takes to find the contact, on finer and finer meshes. Units: N, m."""

import warnings

import rmplate as rm

SLAB, SOIL = rm.Isotropic(30e9, 0.2, 0.2), rm.Foundation(5e7, tension=False)
EDGES = rm.SimplySupported(tension=False)
# The side of each square, its support and its loads.
PLATES = {
    "a footing, half in contact": (2, SOIL, [rm.PointLoad(1e5, (1.6, 1), 0.3)]),
    "a slab that curls off its soil": (5, SOIL, [rm.Pressure(5e3), rm.Temperature(20, 1e-5)]),
    "a wide, light raft under one column": (
        20,
        SOIL,
        [rm.Pressure(100), rm.PointLoad(1e6, (9, 8), 0.5)],
    ),
    "a square whose corners lift": (6, EDGES, [rm.Pressure(5e3)]),
    "the same, with one load near a corner": (6, EDGES, [rm.PointLoad(1e4, (1, 1.5), 0.3)]),
}

warnings.simplefilter("ignore", rm.PlateWarning)
for name, (side, support, loads) in PLATES.items():
    columns = []
    for method, counts in (rm.CRP1(), (16, 32, 64)), (rm.TDNNS(3), (4, 8, 16)):
        plates = (
            rm.Plate(rm.rectangle(side, side, side / n), SLAB, support, loads) for n in counts
        )
        columns.append(", ".join(str(rm.solve(plate, method).info.solves) for plate in plates))
    print(f"| {name} | {' | '.join(columns)} |", flush=True)
