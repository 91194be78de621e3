"""XDMF as meshio and DOLFINx write it. DOLFINx puts each set of tags in a grid of its own."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring

import numpy as np

from rmplate.errors import PlateError
from rmplate.readers.contents import TRIANGLE, Block, Contents, Label, damaged
from rmplate.readers.tags import block_of, tag_groups
from rmplate.readers.text import decoded


def read_xdmf(path: Path) -> Contents:
    root = fromstring(re.sub(r"<\?xml[^>]*>", "", decoded(path.read_bytes())).strip())
    grids = [grid for grid in _grids(root) if grid.find("Topology") is not None]
    geometries = [found for grid in grids if (found := grid.find("Geometry")) is not None]
    if not geometries or geometries[0].get("GeometryType", "XYZ") not in ("XY", "XYZ"):
        raise PlateError(
            "The file has no unstructured mesh with XY or XYZ points. Export one.",
            code="no-plate-in-file",
        )
    points = _array(geometries[0], path)
    points = points.reshape(
        -1, 2 if geometries[0].get("GeometryType") == "XY" else points.shape[-1]
    )
    if not all(np.array_equal(_array(other, path), points) for other in geometries[1:]):
        raise PlateError(
            "The file holds several meshes. Write the plate to a file of its own.",
            code="unread-feature",
        )

    tagged = [part for grid in grids for part in _tagged_blocks(grid, path)]
    names = _names(root)
    blocks: list[Block] = []
    for block, arrays in tagged:
        dim = min(block.shape - 1, 2)
        # Arrays on other grids of this dimension make a bare number just as ambiguous.
        rivals = {
            key: values[:0]
            for other, others in tagged
            for key, values in others.items()
            if min(other.shape - 1, 2) == dim
        }
        groups = tag_groups({**rivals, **arrays}, names.get(dim, {}))
        if not any(_tag_cells(earlier, block, groups) for earlier in blocks):
            blocks.append(Block(block.shape, block.nodes, block.order, groups))
    return Contents(points, blocks)


def _grids(parent: Element) -> Iterator[Element]:
    """Every grid, but only the first step of a time series."""
    for child in parent:
        if child.tag in ("Domain", "Grid"):
            yield child
            yield from _grids(child)
            if parent.get("CollectionType") == "Temporal":
                return


def _tagged_blocks(grid: Element, path: Path) -> Iterator[tuple[Block, dict[str, np.ndarray]]]:
    from meshio.xdmf.common import translate_mixed_cells

    topology = grid.findall("Topology")[0]
    kind, nodes = topology.get("TopologyType") or topology.get("Type", ""), _array(topology, path)
    nodes = nodes.astype(np.int64) - int(topology.get("BaseOffset", 0))
    if kind == "Mixed":
        parts = [(cells.type, cells.data) for cells in translate_mixed_cells(nodes.ravel())]
    elif nodes.size:
        count = int(topology.get("NumberOfElements", len(nodes)))
        parts = [(kind.replace("Edge", "line"), nodes.reshape(count, -1))]
    else:
        parts = []
    arrays = {
        attribute.get("Name", ""): _array(attribute, path)
        for attribute in grid.findall("Attribute")
        if attribute.get("Center") == "Cell"
    }
    start = 0
    for kind, nodes in parts:
        rows = slice(start, start + len(nodes))
        yield block_of(kind, nodes), {key: values[rows] for key, values in arrays.items()}
        start = rows.stop


def _tag_cells(mesh: Block, tagged: Block, groups: dict[Label, np.ndarray]) -> bool:
    """If `tagged` only repeats cells of `mesh`, give those cells its groups."""
    if mesh.shape != tagged.shape or mesh.shape < TRIANGLE:
        return False
    corners = np.sort(np.vstack([block.nodes[:, : mesh.shape] for block in (mesh, tagged)]))
    _, first, same = np.unique(corners, axis=0, return_index=True, return_inverse=True)
    row_of = first[same.ravel()[len(mesh.nodes) :]]
    if (row_of >= len(mesh.nodes)).any():
        return False
    for label, rows in groups.items():
        mesh.groups[label] = np.append(mesh.groups.get(label, rows[:0]), row_of[rows])
    return True


def _names(root: Element) -> dict[int, dict[int, str]]:
    """The names that meshio stores for Gmsh's groups, by dimension and number."""
    names: dict[int, dict[int, str]] = {}
    for information in root.iter("Information"):
        if "<map" in (text := information.text or ""):
            for entry in fromstring(text):
                of_dim = names.setdefault(int(entry.attrib["dim"]), {})
                of_dim[int(entry.text or 0)] = entry.attrib["key"]
    return names


def _array(parent: Element, path: Path) -> np.ndarray:
    item = parent.find("DataItem")
    if item is None or "Reference" in item.attrib or item.get("ItemType", "Uniform") != "Uniform":
        raise PlateError(
            f"Its {parent.tag} is not a plain array. Export it with meshio or DOLFINx.",
            code="unread-feature",
        )
    text, storage = (item.text or "").strip(), item.get("Format", "XML")
    number = item.get("NumberType") or item.get("DataType", "Float")
    letter = "f" if number == "Float" else "u" if number.startswith("U") else "i"
    shape = [int(length) for length in item.attrib["Dimensions"].split()]
    if storage == "XML":
        values = np.array(text.split(), dtype=np.float64)
        # DOLFINx does not say that its tags are integers.
        unsaid = not {"NumberType", "DataType"} & set(item.attrib) and parent.tag == "Attribute"
        whole = letter != "f" or (unsaid and re.fullmatch(r"[-\d\s]*", text))
        return values.astype(np.int64 if whole else np.float64).reshape(shape)
    name, _, dataset = text.rpartition(":") if storage == "HDF" else (text, "", "")
    beside = [path.parent / name, path.parent / Path(name).name]
    if (target := next(filter(Path.is_file, beside), None)) is None:
        raise PlateError(
            f"Its arrays are in {name!r}, which is missing. Keep the files together.",
            code="file-not-found",
        )
    if storage != "HDF":
        order = ">" if item.get("Endian") == "Big" else "<"
        kind = f"{order}{letter}{item.get('Precision', 4)}"
        return np.fromfile(target, kind, offset=int(item.get("Seek", 0))).reshape(shape)
    return _from_hdf5(target, dataset, shape)


def _from_hdf5(path: Path, dataset: str, shape: list[int]) -> np.ndarray:
    import h5py

    with h5py.File(path, "r") as file:
        if dataset not in file or file[dataset].size != np.prod(shape):
            raise damaged(f"{path.name} does not hold the array {dataset} as it is described")
        return np.reshape(file[dataset][()], shape)
