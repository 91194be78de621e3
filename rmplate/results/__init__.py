"""Fields, point values, reactions, plots and files, for any method."""
