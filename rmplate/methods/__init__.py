"""One file or folder an element."""
