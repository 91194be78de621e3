"""`python -m rmplate` is the `rmplate` command."""

from rmplate.cli.main import main

if __name__ == "__main__":
    main()
