"""One small plate, 3 by 2, for the tests of the readers to write in any format."""

import meshio
import numpy as np

import rmplate as rm

POINTS = np.array([(0, 0, 0), (1, 0, 0), (3, 0, 0), (0, 2, 0), (1, 2, 0), (3, 2, 0)], dtype=float)
TRIANGLES = [(0, 1, 4), (0, 3, 4), (1, 2, 5), (1, 5, 4)]  # of both orientations


def write(path, points=POINTS, cells=None, **data):
    cells = [(kind, np.int32(nodes)) for kind, nodes in (cells or {"triangle": TRIANGLES}).items()]
    meshio.write(path, meshio.Mesh(np.array(points, dtype=float), cells, **data))
    return path


def read(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return rm.read_mesh(path)


PART = """\
*Node, nset=Low
10, 0., 0.
20, 1., 0.
** a comment within the data
30, 3.D0
*NODE
40, 0., 2.
50, 1., 2., 0.
60, 3., 2.
*Element, type=S3,
  elset="left bay"
1, 10, 20, 40
2, 20, 50, 40
*element, TYPE=s4r
7, 20, 30,
   60, 50
*Elset, elset=Some, generate
2, 7, 5
*Nset, nset=Bend
low, 40
*Nset, nset=Posts
10, 60,
"""
ASSEMBLY = f"""\
*Part, name=Slab
{PART}*End Part
*Assembly, name=Assembly
*Instance, name=Slab-1, part=Slab
10., 0., 0.
10., 0., 0., 10., 0., 1., 90.
*End Instance
*Node
10, 5., 5., 5.
*Nset, nset=Far, instance=Slab-1
30
*End Assembly
"""
BULK = """\
SOL 101
CEND
BEGIN BULK
$ small, large and free fields; system 2 is cylindrical about (1, 0) and is given in system 1
GRID           1              0.      0.      0.
GRID           2       2      0.      0.      0.
GRID*                  3                           .3D+1              0.
*                     0.
GRID,4,,,20.-1
grid\t5\t2\t2.\t90.
GRID           6       1     -7.      2.
CTRIA3         1      11       1       2       5
CTRIA3,2,11,1,5,4
CQUAD4         3      12       2       3       6       5     30.              +A
+A                     1      .1      .1      .1      .1
CBAR           4      13       1       4      0.      0.      1.
CORD2R,1,,10.,0.,0.,10.,0.,1.,+
+,11.,0.,0.
CORD2C         2       1     -9.      0.      0.     -9.      0.      1.
              0.      0.      0.
ENDDATA
"""
POLY_DATA = """\
# vtk DataFile Version 3.0

ASCII
DATASET POLYDATA
POINTS 6 float
0 0 0  1 0 0  3 0 0  0 2 0  1 2 0  3 2 0
METADATA
INFORMATION 0

LINES 1 4
3 0 1 2
TRIANGLE_STRIPS 1 5
4 1 2 4 5
POLYGONS 1 5
4 0 1 4 3
POINT_DATA 6
SCALARS w double
LOOKUP_TABLE default
0 0 0 0 0 0
CELL_DATA 3
SCALARS part int 1
LOOKUP_TABLE default
7 8 9
"""
