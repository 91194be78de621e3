"""XDMF and VTU files for ParaView."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from rmplate._parallel import on_root
from rmplate.errors import PlateError
from rmplate.meshing.mesh import PlateMesh
from rmplate.meshing.samples import Samples
from rmplate.output.saving import FilePath, checked_path, replacing
from rmplate.output.surface import Sampler, Surface, surface
from rmplate.results.deformation import Deformation
from rmplate.results.quantities import QUANTITIES, quantity_named

FIELD_SUFFIXES = (".xdmf", ".vtu")


def write_solutions(
    path: FilePath, solutions: Mapping[str, Deformation], names: Sequence[str] = tuple(QUANTITIES)
) -> None:
    """Write solutions on one mesh. The label "mode 1" gives the fields mode_1_w, ... Collective."""
    quantities = [quantity_named(name) for name in names]
    prefixes = [re.sub(r"\W+", "_", label) + "_" * bool(label) for label in solutions]
    if not solutions or len(set(prefixes)) < len(prefixes):
        raise PlateError(
            f"The labels {list(solutions)} must differ in their letters or digits.",
            code="duplicate-name",
        )

    def sample(samples: Samples) -> dict[str, np.ndarray]:
        return {
            prefix + name: values
            for prefix, solution in zip(prefixes, solutions.values())
            for name, values in solution._sample_all(quantities, samples).items()
        }

    first = next(iter(solutions.values()))
    write_fields(path, first._mesh, max(map(first._degree, quantities)), sample)


def write_fields(path: FilePath, mesh: PlateMesh, divisions: int, sample: Sampler) -> None:
    """Write what `sample` gives, in the format that the name's ending tells. Collective."""
    target = checked_path(path, FIELD_SUFFIXES)
    write = _write_vtu if target.suffix.lower() == ".vtu" else _write_xdmf
    found = surface(mesh, divisions, sample)
    on_root(mesh.comm, lambda: found and write(target, found))


def _arrays(found: Surface) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Points in space, and the fields with a vector (0, 0, w) to warp the plate by."""
    vectors = {
        name.removesuffix("w") + "displacement": np.pad(values[:, None], ((0, 0), (2, 0)))
        for name, values in found.values.items()
        if name.split("_")[-1] == "w"
    }
    return np.pad(found.points, ((0, 0), (0, 1))), found.values | vectors


def _write_vtu(path: Path, found: Surface) -> None:
    import meshio

    points, fields = _arrays(found)
    with replacing(path) as (draft,):
        meshio.Mesh(points, {"triangle": found.triangles}, fields).write(draft, "vtu")


def _write_xdmf(path: Path, found: Surface) -> None:
    """meshio's writer never closes its HDF5 file, so a full disk would go unnoticed."""
    import h5py

    companion = path.with_suffix(".h5")
    if ":" in path.name:
        raise PlateError(
            f"XDMF cannot refer to a file with a colon in its name: {path}.",
            code="unknown-format",
            argument="path",
        )
    points, fields = _arrays(found)
    root = ElementTree.Element("Xdmf", Version="3.0")
    add = ElementTree.SubElement
    grid = add(add(root, "Domain"), "Grid", Name="plate", GridType="Uniform")
    count = str(len(found.triangles))
    items = [
        (add(grid, "Topology", TopologyType="Triangle", NumberOfElements=count), "triangles"),
        (add(grid, "Geometry", GeometryType="XYZ"), "points"),
    ]
    for name, values in fields.items():
        kind = "Vector" if values.ndim > 1 else "Scalar"
        items.append((add(grid, "Attribute", Name=name, AttributeType=kind, Center="Node"), name))
    arrays = {"triangles": found.triangles, "points": points, **fields}
    # Through a Python file, a failed write is a plain OSError and leaves HDF5 in a sound state.
    with replacing(companion, path) as (heavy, light):
        with heavy.open("w+b") as stream, h5py.File(stream, "w") as store:
            for parent, name in items:
                store[name] = array = arrays[name]
                item = add(parent, "DataItem", Format="HDF", Precision="8")
                item.set("DataType", "Float" if array.dtype.kind == "f" else "Int")
                item.set("Dimensions", " ".join(map(str, array.shape)))
                item.text = f"{companion.name}:/{name}"
        ElementTree.indent(root)
        ElementTree.ElementTree(root).write(light, encoding="utf-8", xml_declaration=True)
