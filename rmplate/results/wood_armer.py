"""Wood and Armer's design moments, for bars along x and y."""

import numpy as np


def design_moment(moments: np.ndarray, axis: int, face: int) -> np.ndarray:
    """From (Mx, My, Mxy), for the bars along an axis at the bottom (1) or the top (-1).

    Each direction takes the twisting moment in full, unless the other is so far in compression
    that it needs no bars. Then Mxy^2 / |M| is enough.
    """
    own, other, twist = face * moments[:, axis], face * moments[:, 1 - axis], np.abs(moments[:, 2])
    limit = np.maximum(twist, -other)
    share = np.divide(twist, limit, out=np.zeros_like(twist), where=limit > 0)
    return face * np.maximum(own + share * twist, 0) + 0.0
