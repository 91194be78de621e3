"""Case files: the model in TOML, as data only."""
