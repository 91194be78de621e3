"""Discretisations: one folder or file a method, beside the parts that they share."""
