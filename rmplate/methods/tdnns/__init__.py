"""Pechstein and Schoeberl's element, hybridised, with the shear strain as an unknown."""
