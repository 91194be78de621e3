"""Arrays as compressed text. values.js unpacks them."""

import base64
import zlib
from typing import Any

import numpy as np

_REACH = 2**21  # so that a difference of two, with its sign, fits in three bytes


class Pack:
    """Keeps arrays in whole steps, as the differences of neighbours, which are small."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []
        self._size = 0

    def add(self, values: np.ndarray, step: float = 1.0) -> dict[str, Any]:
        """What the page needs to find the values again."""
        step = max(step, float(np.abs(values).max(initial=0.0)) / _REACH) or 1.0
        changes = np.diff(np.round(values.ravel() / step).astype(np.int32), prepend=np.int32(0))
        unsigned = ((changes << 1) ^ (changes >> 31)).astype("<u4")
        # All the low bytes, then the middle ones, then the high ones, which are nearly all zero.
        self._parts.append(unsigned.view(np.uint8).reshape(-1, 4).T[:3].tobytes())
        self._size += 3 * values.size
        return {"start": self._size - 3 * values.size, "count": values.size, "step": step}

    def text(self) -> str:
        packer = zlib.compressobj(level=1, strategy=zlib.Z_RLE)
        return base64.b64encode(
            b"".join(map(packer.compress, self._parts)) + packer.flush()
        ).decode()
