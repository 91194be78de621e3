"""Reference cases, and their exact or published solutions."""
