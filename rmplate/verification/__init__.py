"""Reference cases, and their exact or published solutions."""

from rmplate.verification.run import Check, verify

__all__ = ["Check", "verify"]
