"""One file a kind of support."""
