"""`python -m gridcop` is the `gridcop` command."""

from gridcop._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
