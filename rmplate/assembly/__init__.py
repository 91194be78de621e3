"""What all elements share: rows, springs, constraints, and the equations."""
