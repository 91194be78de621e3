"""Errors and their orders of convergence."""

import numpy as np

from rmplate.verification.norms import relative_error

__all__ = ["order", "relative_error"]


def order(errors):
    """The mean order of convergence of errors on meshes that each halve the one before."""
    return np.log2(errors[0] / errors[-1]) / (len(errors) - 1)
