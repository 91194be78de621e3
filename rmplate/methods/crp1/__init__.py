"""Lamichhane's element: Crouzeix-Raviart deflection, linear rotations, a nodal multiplier."""
