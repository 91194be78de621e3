"""Where a static solution needs smaller cells, and how small. All of it is collective.

An error that swings about within a cell is made there, and its rate says what size will do. One
that does not has come from elsewhere, mostly a singularity, and the energy shows from where.
"""

import numpy as np

from rmplate._parallel import anywhere, largest
from rmplate.analysis.adaptivity.comparison import (
    ALLOWED,
    FIELDS,
    Comparison,
)
from rmplate.analysis.adaptivity.energy import (
    beyond_degree,
    singular_corners,
    sizes_by_energy,
    unresolved_energy,
)
from rmplate.analysis.adaptivity.verdict import Verdict, inner_lattice
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples, concatenate, on_edges
from rmplate.meshing.towards import edge_lengths
from rmplate.problem.features import load_corners
from rmplate.problem.problem import Problem
from rmplate.problem.supports import HeldEdges
from rmplate.problem.zones import within
from rmplate.results.extremes import peak
from rmplate.results.scales import magnitude
from rmplate.results.solved import Finer, Solved

_MARGIN = 2.2  # aim this far below the tolerance, so that the next step is the last
# The error that chords cause in the shear only halves with them: the better solution keeps half.
_CHORDS = 1.5
_MOST_CHORDS = 16  # that one chord becomes in a step
_LOCAL = 0.5  # the share of an error that must swing for it to count as the cell's own


def judge(solved: Solved, finer: Finer[Solved], tolerance: float) -> Verdict:
    problem = solved.discretisation.problem
    mesh = problem.mesh
    points = inner_lattice(problem)
    comparison = Comparison(solved, finer, points)
    errors = {name: np.zeros((len(mesh.cells), len(points))) for name in FIELDS}
    shares, energies = np.full(errors["moments"].shape, np.inf), np.zeros(len(mesh.cells))
    local = np.zeros(len(mesh.cells))
    reactions = np.zeros(len(problem.supports))
    swinging = beyond_degree(int(problem.degree > 2), points)
    tiny = np.full(len(mesh.points), 1e-9 * mesh.diameter)
    kinked = within(load_corners(problem), mesh.points, tiny)[mesh.cells]
    chorded = (mesh.valence(mesh.curved) > 0)[mesh.cells].any(axis=1)
    for found in comparison.differences():
        reactions = np.maximum(reactions, found.reactions)
        inherited = found.reactions.max() > tolerance
        for name in FIELDS:
            sizes, allowed = found.sizes(name), tolerance * ALLOWED[name]
            sizes[chorded] *= _CHORDS if name == "shear_forces" else 1
            errors[name] = np.maximum(errors[name], sizes)
            own = _own_part(swinging @ found.fields[name], sizes)
            shares = np.minimum(shares, _shares(problem, name, own / allowed))
            if name == "shear_forces":  # at such a corner its error only halves with the cell
                slow = 1 / np.maximum(1.5 * own[:, :3] / allowed, 1e-30)
                shares[:, :3] = np.minimum(shares[:, :3], np.where(kinked, slow, np.inf).clip(0.13))
            rate = 1 if name == "shear_forces" else 1.7  # of the error that chords cause
            local = np.maximum(local, (own.max(axis=1, initial=0) / allowed) ** (1 / rate))
            whole, part = (values.max(axis=1, initial=0) for values in (sizes, own))
            inherited |= anywhere(mesh.comm, (whole > allowed / _MARGIN) & (part < _LOCAL * whole))
        if inherited:
            energies += unresolved_energy(problem, points, found.better)

    greatest = {name: max(largest(mesh.comm, errors[name]), 0.0) for name in FIELDS}
    greatest["reactions"] = float(reactions.max())
    worst = max(greatest, key=lambda name: greatest[name] / ALLOWED[name])
    if worst == "reactions":
        at = problem.supports[np.argmax(reactions)].at
    else:
        at = peak(mesh, comparison.samples, errors[worst].ravel())[1]
    excess = greatest[worst] / ALLOWED[worst] / tolerance

    longest = edge_lengths(mesh).max(axis=1)[:, None]
    # All the error of a cell at a singularity comes from that corner.
    corners = np.logical_or(*singular_corners(solved))
    blamed = corners & (shares.min(axis=1, initial=np.inf) < 1)[:, None]
    shares[blamed.any(axis=1)] = np.inf
    shares[:, :3][blamed] = 0.26
    shares[_at_junctions(problem, reactions > tolerance / _MARGIN), :3] = 0.4
    sizes = np.minimum(longest * shares, sizes_by_energy(solved, points, energies, excess))
    wanted = (sizes < longest).ravel()
    chords, lengths = _along_chords(mesh, local)
    samples = concatenate([comparison.samples.subset(wanted), chords])
    return Verdict(greatest, excess, worst, at, samples, np.append(sizes.ravel()[wanted], lengths))


def _own_part(swings: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Of the error at each point, as much as the swing within its cell accounts for."""
    return np.minimum(sizes, 2 * magnitude(swings).max(axis=1, initial=0)[:, None])


def _shares(problem: Problem, name: str, excess: np.ndarray) -> np.ndarray:
    """The share of its size that a cell may keep, to bring an excess below one."""
    rate = max(problem.degree, 2) + (name == "deflection")
    return np.maximum(np.maximum(_MARGIN * excess, 1e-30) ** (-1 / rate), 0.26)


def _along_chords(mesh: PlateMesh, excess: np.ndarray) -> tuple[Samples, np.ndarray]:
    """Points along the chords, and the length that brings their cells' excess below one."""
    at = on_edges(mesh, mesh.curved, 2 * _MOST_CHORDS - 1)
    shares = np.maximum(1 / np.maximum(1.1 * excess[at.cells], 1e-30), 1.01 / _MOST_CHORDS)
    return at.subset(shares < 1), (shares * edge_lengths(mesh)[at.cells, at.sides])[shares < 1]


def _at_junctions(problem: Problem, unsure: np.ndarray) -> np.ndarray:
    """The cells at a vertex whose reaction one of those supports shares with another."""
    mesh = problem.mesh
    lines = [
        (s, u)
        for s, u in zip(problem.supports, unsure)
        if isinstance(s, HeldEdges) and s.deflection
    ]
    if not any(doubtful for _, doubtful in lines):
        return np.zeros(len(mesh.cells), dtype=bool)
    touched = np.array([mesh.valence(line.edges) > 0 for line, _ in lines])
    doubted = touched[[doubtful for _, doubtful in lines]].any(axis=0)
    return (doubted & (touched.sum(axis=0) > 1))[mesh.cells].any(axis=1)
