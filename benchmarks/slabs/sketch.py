"""A slab cut into faces and edges, each with one section, load and support all over."""

import numpy as np
import shapely

NEAR = 1e-7


class Sketch:
    """Arcs must not be crossed by other lines, nor be longer than a quarter circle."""

    def __init__(self, slab):
        self.slab, self.shape = slab, slab.shape
        sides = [side for loop in (slab.outline, *slab.holes) for side in loop.sides()]
        areas = [*slab.patches, *(section.on for section in slab.sections if section.on)]
        lines = [side for side in sides if len(side) == 2] + [[*area, area[0]] for area in areas]
        lines += [held.wall for held in slab.held if held.wall]
        lines += [load.path for load in slab.line_loads]
        # A small cross makes a vertex of the point.
        arms = slab.thinnest * np.vstack([np.eye(2), -np.eye(2)])
        lines += [[load.at, load.at + arm] for load in slab.point_loads for arm in arms]
        noded = shapely.get_parts(shapely.union_all([shapely.LineString(line) for line in lines]))
        self.edges = [side for side in sides if len(side) > 2] + [
            np.array(pair) for line in noded for pair in zip(line.coords, line.coords[1:])
        ]
        faces = shapely.get_parts(shapely.polygonize([shapely.LineString(e) for e in self.edges]))
        self.faces = [face for face in faces if self.shape.contains(face.point_on_surface())]
        self.middles = np.array(
            [edge[(len(edge) - 1) // 2 :][:2].mean(axis=0) for edge in self.edges]
        )
        self.vertices = sorted(
            {tuple(edge[end].tolist()) for edge in self.edges for end in (0, -1)}
        )

    def faces_in(self, corners):
        area = shapely.Polygon(corners) if corners else self.shape
        return [i for i, face in enumerate(self.faces) if area.contains(face.point_on_surface())]

    def edges_on(self, lines):
        return np.flatnonzero(shapely.distance(lines, shapely.points(self.middles)) < NEAR).tolist()

    def face_at(self, points):
        """The index of the face of each point (n, 2), or -1."""
        inside = np.array([shapely.contains_xy(face, *points.T) for face in self.faces])
        return np.where(inside.any(axis=0), inside.argmax(axis=0), -1)

    def beside(self):
        """The faces (edges, 2) to the left and the right of each edge."""
        along = np.array([edge[-1] - edge[0] for edge in self.edges])
        left = 1e-5 * along[:, ::-1] * [-1, 1]
        return np.column_stack([self.face_at(self.middles + side * left) for side in (1, -1)])

    def free_edges(self):
        held = {edge for held in self.slab.held for edge in self.edges_on(self.slab.lines_of(held))}
        return [edge for edge in self.edges_on(self.shape.boundary) if edge not in held]
