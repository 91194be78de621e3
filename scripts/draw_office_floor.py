"""Draw demos/office-floor.dxf: a structural plan in millimetres, as a drawing office would send it.

Then: rmplate init office-floor.dxf, and rmplate solve case.toml
"""

import sys
from itertools import pairwise, product

import ezdxf
import shapely
from ezdxf.enums import TextEntityAlignment

XS = [0, 6600, 13200, 19800, 26400, 33000]
YS = [0, 6600, 13200, 19800]
CORE = [(x, y) for x in XS[2:4] for y in YS[1:3]]
COLOURS = {
    **{"S-SLAB-EDGE": 7, "S-SLAB-OPNG": 1, "S-COLS": 3, "S-WALL": 4, "S-BEAM": 6, "S-GRID": 8},
    **{"S-WALL-PATT": 9, "S-ANNO-DIMS": 2, "S-ANNO-TEXT": 7, "S-ANNO-SYMB": 8, "G-ANNO-TTLB": 7},
}

ezdxf.options.write_fixed_meta_data_for_testing = True  # no dates, so that a rerun changes nothing
document = ezdxf.new("R2000", units=ezdxf.units.MM)
space = document.modelspace()
for name, colour in COLOURS.items():
    document.layers.add(name, color=colour)


def on(layer):
    return {"dxfattribs": {"layer": layer}}


def box(target, x0, y0, x1, y1, layer):
    target.add_lwpolyline([(x0, y0), (x1, y0), (x1, y1), (x0, y1)], close=True, **on(layer))


def write(text, at, height=300, layer="S-ANNO-TEXT"):
    entity = space.add_text(text, height=height, **on(layer))
    entity.set_placement(at, align=TextEntityAlignment.MIDDLE_CENTER)


def draw_sheet():
    box(space, -8400, -9300, 44100, 27825, "G-ANNO-TTLB")
    box(space, -7400, -8800, 43600, 27325, "G-ANNO-TTLB")
    box(space, 29600, -8800, 43600, -5800, "G-ANNO-TTLB")
    space.add_line((29600, -7300), (43600, -7300), **on("G-ANNO-TTLB"))
    write("OFFICE BUILDING, TYPICAL FLOOR", (36600, -6550), 450, "G-ANNO-TTLB")
    write("GENERAL ARRANGEMENT, 1:125, DIMENSIONS IN MM", (36600, -8050), 300, "G-ANNO-TTLB")


def draw_grid():
    document.blocks.new("BUBBLE").add_circle((0, 0), 500)
    lines = [(name, (x, -3200), (x, 22500), (x, 23000)) for name, x in zip("ABCDEF", XS)]
    lines += [(name, (-3700, y), (36500, y), (-4200, y)) for name, y in zip("1234", YS)]
    for name, start, end, bubble in lines:
        space.add_line(start, end, **on("S-GRID"))
        space.add_blockref("BUBBLE", bubble, **on("S-GRID"))
        write(name, bubble, 450)
    style = {"dimtxt": 280, "dimtsz": 100, "dimexo": 100, "dimgap": 80, "dimtad": 1, "dimlfac": 1}
    spans = [((0, -2600), (a, -1200), (b, -1200), 0) for a, b in pairwise(XS)]
    spans += [((-2600, 0), (-1200, a), (-1200, b), 90) for a, b in pairwise(YS)]
    for base, start, end, angle in spans:
        space.add_linear_dim(
            base, start, end, angle=angle, dimstyle="Standard", override=style, **on("S-ANNO-DIMS")
        ).render()


def draw_slab():
    corners = [(-400, -400, 0), (33400, -400, 0.12), (33400, 20200, 0), (-400, 20200, 0)]
    space.add_lwpolyline(corners, "xyb", close=True, **on("S-SLAB-EDGE"))
    stair, lift = (13325, 8400, 16400, 13075), (16600, 10400, 19675, 13075)
    for x0, y0, x1, y1 in (stair, lift, (2400, 15800, 3900, 16800)):
        box(space, x0, y0, x1, y1, "S-SLAB-OPNG")
        space.add_line((x0, y0), (x1, y1), **on("S-ANNO-SYMB"))
        space.add_line((x0, y1), (x1, y0), **on("S-ANNO-SYMB"))
    space.add_circle((29700, 9900), 1300, **on("S-SLAB-OPNG"))
    write("250 FLAT SLAB", (3300, 9900))


def draw_columns():
    block = document.blocks.new("COLUMN-450")
    box(block, -225, -225, 225, 225, "0")
    block.add_hatch().paths.add_polyline_path([(-225, -225), (225, -225), (225, 225), (-225, 225)])
    for at in product(XS, YS):
        if at[0] == XS[-1]:
            space.add_circle(at, 250, **on("S-COLS"))
        elif at not in CORE:
            space.add_blockref("COLUMN-450", at, **on("S-COLS"))


def draw_core():
    """Both faces of each wall as loose lines, with two doors."""
    ring = shapely.box(*CORE[0], *CORE[-1]).exterior.buffer(125, join_style="mitre")
    doors = shapely.box(14200, 6000, 15400, 7000) | shapely.box(17500, 6000, 18900, 7000)
    for wall in shapely.get_parts((ring | shapely.box(16400, 8400, 16600, 13200)) - doors):
        corners = wall.simplify(1).exterior.coords
        space.add_hatch(**on("S-WALL-PATT")).paths.add_polyline_path(corners)
        for start, end in pairwise(corners):
            space.add_line(start, end, **on("S-WALL"))


def draw_edge_beam():
    """Along grid line 1, from the face of each column to that of the next."""
    for (left, right), side in product(pairwise(XS), (-150, 150)):
        face = 200 if right == XS[-1] else 225
        space.add_line((left + 225, side), (right - face, side), **on("S-BEAM"))
    write("300 x 600 EDGE BEAM", (9900, 700))


for draw in (draw_sheet, draw_grid, draw_slab, draw_columns, draw_core, draw_edge_beam):
    draw()
path = sys.argv[1] if sys.argv[1:] else "demos/office-floor.dxf"
document.saveas(path)
print(f"Wrote {path}")
