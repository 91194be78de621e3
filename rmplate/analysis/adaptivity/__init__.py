"""Refinement to a tolerance, and the better solutions that measure errors."""
