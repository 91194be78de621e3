"""Wavefront OBJ. meshio fails on shared normals or textures, and on indices from the end."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from rmplate.readers.contents import Contents, damaged
from rmplate.readers.tags import block_of
from rmplate.readers.text import escaped


def read_obj(path: Path) -> Contents:
    points: list[list[float]] = []
    faces = defaultdict(list)
    for line in re.sub(r"#.*|\\\n", " ", escaped(path.read_bytes())).split("\n"):
        key, *words = line.split() or [""]
        if key in ("v", "f") and len(words) < 3:
            raise damaged(f"the line {line[:80]!r} is incomplete")
        if key == "v":
            points.append([float(word) for word in words[:3]])
        elif key == "f":
            numbers = [int(word.partition("/")[0]) for word in words]
            faces[len(words)].append([n + len(points) if n < 0 else n - 1 for n in numbers])
    blocks = [block_of("polygon", np.array(nodes)) for nodes in faces.values()]
    return Contents(np.reshape(points, (-1, 3)), blocks, open_ended=True)
