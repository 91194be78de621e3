"""Shapes, readers, named groups and the location of points. No mechanics."""
