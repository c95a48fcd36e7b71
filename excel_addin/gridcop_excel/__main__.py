"""`python -m gridcop_excel` is the `gridcop-excel` command."""

from gridcop_excel._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
