"""The natural frequencies of a floor bay with a screed and a machine on it. Units: N, m, kg, s."""

import rmplate as rm

floor = rm.Plate(
    rm.rectangle(8, 6, size=0.125),
    rm.Isotropic(E=33e9, nu=0.2, thickness=0.22, density=2500),
    supports=[
        rm.Clamped("left"),
        rm.SimplySupported(["bottom", "top"]),
        rm.Column(at=(7.5, 3), size=0.3),
    ],
)
masses = [rm.AreaMass(120), rm.PointMass(1500, at=(4, 2), size=0.8)]

result = rm.vibrate(floor, count=6, masses=masses)
result.report()
result.plot(path="output/vibration.png")
result.write("output/vibration.xdmf")
