"""A concrete slab with a round opening, from a Gmsh mesh. Units: N, m."""

from pathlib import Path

import rmplate as rm

plate = rm.Plate(
    rm.read_mesh(Path(__file__).with_name("slab.msh")).refined(2),
    rm.Isotropic(E=30e9, nu=0.2, thickness=0.2),
    # The east edge and the opening are free.
    supports=[rm.Clamped("west"), rm.SimplySupported(["south", "north"])],
    loads=[rm.Pressure(8e3)],
)
result = rm.solve(plate, solver="fieldsplit")
result.report()
result.plot("My", path="output/slab_with_opening.png")
result.write("output/slab_with_opening.xdmf")
if plate.mesh.comm.rank == 0:
    print("\nWrote output/slab_with_opening.png and output/slab_with_opening.xdmf")
