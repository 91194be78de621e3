"""Reports, pictures and files."""
