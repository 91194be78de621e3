"""The plates of the demos, which several tests solve."""

import runpy

from helpers import ROOT


def _from_demo(name):
    return runpy.run_path(str(ROOT / "demos" / f"{name}.py"))[name]


flat_slab = _from_demo("flat_slab")
raft = _from_demo("raft")
