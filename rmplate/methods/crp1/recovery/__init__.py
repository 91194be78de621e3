"""From the unknowns of the default method to the results that it reports."""
