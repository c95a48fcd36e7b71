"""Writes the example workbooks. A workbook is one module with `fill(book)`, listed in `BOOKS`."""

from pathlib import Path

from . import dependence_matrix, four_questions, paper_examples, quick_start, risk_model
from .sheets import Book

BOOKS = (quick_start, four_questions, risk_model, dependence_matrix, paper_examples)


def write_workbooks(folder: Path) -> list[Path]:
    paths = [folder / f"{module.__name__.rpartition('.')[2]}.xlsx" for module in BOOKS]
    for module, path in zip(BOOKS, paths, strict=True):
        book = Book(path)
        module.fill(book)
        book.close()
    return paths
