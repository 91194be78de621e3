"""Keeps working the import that elements written for the first release use."""

from rmplate.assembly.spaces import cell_coefficient, entity_space, function

__all__ = ["cell_coefficient", "entity_space", "function"]
