"""The buckling of a girder's web panel under bending and shear. Units: N, mm."""

import rmplate as rm

length, depth, thickness = 2400, 1200, 10
web = rm.Plate(
    rm.rectangle(length, depth, size=30),
    rm.Isotropic(E=210e3, nu=0.3, thickness=thickness),
    supports=[rm.SimplySupported()],
)

# 150 MPa of compression at the top and of tension at the bottom, with 40 MPa of shear.
result = rm.buckle(
    web, Nx=lambda x: 150 * thickness * (1 - 2 * x[1] / depth), Nxy=40 * thickness, count=4
)
result.report()
result.plot(path="output/buckling.png")
result.write("output/buckling.xdmf")
