"""Solve tiny plates, so that the image holds the compiled forms and Matplotlib's list of fonts."""

import warnings

import rmplate as rm

warnings.simplefilter("ignore", rm.PlateWarning)  # the mesh is coarse on purpose

mesh = rm.rectangle(1.0, 1.0, size=1 / 8)
steel = rm.Isotropic(E=210e9, nu=0.3, thickness=0.01, density=7850)
plate = rm.Plate(mesh, steel, [rm.Clamped()], [rm.Pressure(1e3)])

rm.solve(plate).plot()
for multiplier in ("dual", "linear"):
    for method in (rm.CRP1(multiplier), rm.CRP1.paper(multiplier)):
        rm.solve(plate, method)
for method in (*map(rm.TDNNS, (2, 3, 4)), rm.ArnoldFalk(), rm.Lovadina(), rm.P1Bubble()):
    rm.solve(plate, method)
rm.solve(plate, solver="fieldsplit")
rm.vibrate(plate, count=1)
rm.buckle(plate, Nx=-1.0, count=1)
