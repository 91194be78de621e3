"""Keeps working the import that elements written for the first release use."""

from rmplate.assembly.bending import bending_form, curvature

__all__ = ["bending_form", "curvature"]
