"""Commands, case files and what they print. Nothing here is a public Python name."""

from rmplate import _environment

_environment.start()
