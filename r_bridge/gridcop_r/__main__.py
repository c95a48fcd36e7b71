"""`python -m gridcop_r` is the `gridcop-r` command."""

from gridcop_r._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
