"""PETSc on symmetric block systems. Nothing here knows of plates."""
