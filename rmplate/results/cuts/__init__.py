"""The forces across any line, from equilibrium. docs/design-values.md explains the method.

A resultant is (force, first moment in x, first moment in y), and all places are measured from the
plate's centre. On a face with the normal n it is the integral of Q.n (1, x, y) - (0, M n).
"""
