"""Where the example workbooks are: inside an installed package, or at the top of a checkout."""

from pathlib import Path


def example_workbooks() -> list[Path]:
    package = Path(__file__).resolve().parent
    for folder in (package / "_workbooks", package.parent.parent / "workbooks"):
        # An open workbook has a lock file beside it, whose name starts with a tilde.
        if found := sorted(folder.glob("[!~.]*.xlsx")):
            return found
    raise FileNotFoundError("the example workbooks are missing. Install gridcop again.")
