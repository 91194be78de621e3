"""A carbon-epoxy panel with a window under pressure, in three lay-ups. Units: N, mm."""

from dataclasses import replace

import numpy as np

import rmplate as rm

PLY = rm.Orthotropic(E1=135e3, E2=10e3, nu12=0.3, G12=5e3, G13=5e3, G23=3.5e3, thickness=0.5)
LAY_UPS = {
    "[0/90/0/90]s": [0, 90, 0, 90],
    "[90/0/90/0]s": [90, 0, 90, 0],
    "[45/-45/0/90]s": [45, -45, 0, 90],
}

turn = np.linspace(0, 2 * np.pi, 64, endpoint=False)
window = np.column_stack([300 + 60 * np.cos(turn), 200 + 60 * np.sin(turn)])
mesh = rm.polygon([(0, 0), (600, 0), (600, 400), (0, 400)], size=8, holes=[window])

for name, angles in LAY_UPS.items():
    laminate = rm.Laminate([replace(PLY, angle=angle) for angle in angles + angles[::-1]])
    result = rm.solve(rm.Plate(mesh, laminate, rm.Clamped("outline"), rm.Pressure(0.005)))
    deflection, stress = (result.extremes(quantity).max.value for quantity in ("w", "von_mises"))
    if mesh.comm.rank == 0:
        print(f"{name:16} deflection {deflection:.3f} mm, face stress {stress:.1f} MPa")

result.plot("w", path="output/laminated_panel.png")
