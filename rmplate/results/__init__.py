"""Values only: fields, points, extremes, errors, reactions and envelopes."""
