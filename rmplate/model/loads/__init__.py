"""One file a kind of load."""
