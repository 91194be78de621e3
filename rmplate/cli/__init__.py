"""Commands, case files and what they print. Nothing here is a public Python name."""
