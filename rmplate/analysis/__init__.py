"""Statics, vibration and buckling: each file reads like the procedure."""
