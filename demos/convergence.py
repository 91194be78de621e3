"""Orders of convergence of the published and the default method, on three kinds of edge."""

import sys
import warnings
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import rmplate as rm
from rmplate.verification.closed_forms import unit_section

SIZES = np.array([int(word) for word in sys.argv[1:] if word.isdigit()] or [16, 32, 64])
METHODS = {"published": rm.CRP1.paper(), "default": rm.CRP1()}
# The centre deflection of the unit square with D = 1 under unit pressure, by thickness.
EDGES = {
    "clamped": (rm.Clamped(), {0.1: 0.001504626, 0.001: 0.001265345}),
    "hard": (rm.SimplySupported(), {0.1: 0.00427284, 0.001: 0.00406237}),
    "soft": (rm.SimplySupported(hard=False), {0.1: 0.00461691, 0.001: 0.00406585}),
}
warnings.simplefilter("ignore", rm.PlateWarning)

meshes = [rm.rectangle(1, 1, size=1 / n) for n in SIZES]
figure = Figure(figsize=(10, 3.6), layout="constrained")
lines = [f"edge     t/L    method     error at n = {SIZES[-1]}  last order"]
for axes, (edge, (support, references)) in zip(figure.subplots(1, 3, sharey=True), EDGES.items()):
    for (thickness, reference), style in zip(references.items(), ["s--", "o-"]):
        plates = [rm.Plate(m, unit_section(thickness), support, rm.Pressure(1)) for m in meshes]
        for (name, method), colour in zip(METHODS.items(), ["C1", "C0"]):
            centre = np.array([rm.solve(plate, method).deflection((0.5, 0.5)) for plate in plates])
            errors = np.abs(centre / reference - 1)
            order = np.log(errors[-2] / errors[-1]) / np.log(SIZES[-1] / SIZES[-2])
            lines.append(f"{edge:9}{thickness:<7}{name:11}{errors[-1]:15.3%}{order:12.2f}")
            axes.loglog(SIZES, errors, style, color=colour, label=f"{name}, t/L = {thickness}")
    axes.set(title=edge, xlabel="cells a side")
    axes.set_xticks(SIZES, SIZES)
    axes.set_xticks([], minor=True)
    axes.grid(alpha=0.3)
figure.axes[0].set_ylabel("relative error of the centre deflection")
figure.axes[-1].legend(loc="lower left")

if meshes[0].comm.rank == 0:
    print("\n".join(lines))
    Path("output").mkdir(exist_ok=True)
    figure.savefig("output/convergence.png", dpi=110)
