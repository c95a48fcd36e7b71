"""Recalculating a workbook in an Excel of its own."""

import shutil
from pathlib import Path

from gridcop._frontend import check_not_input

from . import xlam
from .automation import own_excel


def recalculate(source: Path, out: Path, timeout: float) -> None:
    """Write `source`, fully recalculated with the installed add-in, to `out`."""
    check_not_input(out, source)
    try:
        with xlam.replacing(out.resolve()) as draft, own_excel(timeout) as excel:
            shutil.copyfile(source, draft)
            book = excel.books.open(str(draft), update_links=False)
            excel.api.CalculateFullRebuild()
            book.save()
            book.close()
    except RuntimeError as error:
        raise RuntimeError(f"Excel could not recalculate {source}: {error}") from error
