"""The arrays of an XDMF file: in the XML itself, in HDF5 or in raw binary files."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from rmplate.readers.contents import companion, damaged, not_read
from rmplate.readers.hdf5 import array_of, open_hdf5
from rmplate.readers.text import numbers_in, xml_root


class XdmfFile:
    def __init__(self, path: Path) -> None:
        self._path, self.root = path, xml_root(path.read_bytes())

    def referred(self, element: Element) -> Element:
        """The element that this one stands for."""
        if (reference := element.get("Reference")) is None:
            return element
        place = (element.text or "").strip() if reference == "XML" else reference
        target = self.root.find(re.sub(r"^/Xdmf|^(?=//)", ".", place))
        if target is None or "Reference" in target.attrib:
            raise not_read(f"The reference {place[:80]!r}", "Export it with meshio or DOLFINx.")
        return target

    def is_plain(self, parent: Element) -> bool:
        items = [self.referred(item) for item in parent.findall("DataItem")]
        return len(items) == 1 and items[0].get("ItemType", "Uniform") == "Uniform"

    def array(self, parent: Element, *, attribute: bool = False) -> np.ndarray:
        if not self.is_plain(parent):
            raise not_read(
                f"A {parent.tag} that is not one plain array", "Export it with meshio or DOLFINx."
            )
        return self.values(parent.findall("DataItem")[0], attribute=attribute)

    def values(self, item: Element, *, attribute: bool = False) -> np.ndarray:
        item = self.referred(item)
        text, storage = (item.text or "").strip(), item.get("Format", "XML").upper()
        number = item.get("NumberType") or item.get("DataType")
        letter = "f" if number in (None, "Float") else "u" if number in ("UInt", "UChar") else "i"
        shape = [int(length) for length in item.attrib["Dimensions"].split()]
        if storage == "XML":
            # DOLFINx does not say that its tags are integers.
            unsaid = attribute and number is None and re.fullmatch(r"[-\d\s]*", text)
            values = numbers_in(text.encode(), "an array", whole=letter != "f" or bool(unsaid))
        elif storage == "HDF":
            name, _, dataset = text.rpartition(":")
            with open_hdf5(companion(self._path, name)) as file:
                if dataset not in file:
                    raise damaged(f"{name} does not hold the array {dataset}")
                values = array_of(file[dataset])
        else:
            order = ">" if item.get("Endian") == "Big" else "<"
            kind = np.dtype(
                f"{order}{letter}{item.get('Precision', 1 if 'Char' in str(number) else 4)}"
            )
            raw = companion(self._path, text).read_bytes()[int(item.get("Seek", 0)) :]
            values = np.frombuffer(raw[: math.prod(shape) * kind.itemsize], kind)
        if values.size != math.prod(shape):
            raise damaged(f"an array has {values.size} values, not {math.prod(shape)}")
        return values.reshape(shape)
