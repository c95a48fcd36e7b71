import pytest

import gridcop
from docs.pages import (
    ROOT,
    Block,
    check_languages,
    code_blocks,
    fenced_blocks,
    pages,
    read,
    without_r_copula,
)
from docs.setup_lines import runnable
from gridcop_excel._cli import CALC


def walks():
    """A page that needs R's `copula` is followed twice: as far as it goes without, and whole."""
    for page in pages():
        blocks = code_blocks(page)
        if plain := without_r_copula(blocks):
            yield pytest.param(plain, [], id=page)
        if plain != blocks:
            marks = pytest.mark.needs_r_copula
            yield pytest.param(blocks, ["copula"], id=f"{page}+copula", marks=marks)


@pytest.mark.slow
@pytest.mark.parametrize(("blocks", "packages"), list(walks()))
def test_the_examples_of_a_page_run_in_order(blocks, packages, reader, r_with):
    code = "".join(block.code for block in blocks)
    speaks_r = any(block.language == "r" for block in blocks)
    if "gridcop-excel" in code and not CALC.load().is_available():
        pytest.skip("needs LibreOffice Calc")
    if speaks_r or "gridcop-r" in code or "gridcop_r" in code:
        reader.use_r(r_with(*packages, "reticulate", *(["rpy2"] if "rpy2" in code else [])))
    if speaks_r and "gridcop-r install" not in code:
        reader.run(Block(0, "sh", "gridcop-r install --no-warm-up"))
    for block in blocks:
        reader.run(block)


def test_the_readme_shows_the_capital_that_is_printed():
    (shown,) = (block for block in fenced_blocks(read("README.md")) if block.language == "text")
    assert shown.code in str(gridcop.fit_model(ROOT / "examples" / "portfolio.csv"))


@pytest.mark.parametrize("page", pages())
def test_every_block_is_in_a_known_language(page):
    check_languages(fenced_blocks(read(page)))


@pytest.mark.parametrize("text", ["```bash\nls\n```", "```\nls\n```", "  ~~~py\n1\n  ~~~", "```sh"])
def test_a_block_that_nothing_would_run_is_refused(text):
    with pytest.raises(ValueError, match="line 1"):
        check_languages(fenced_blocks(text))


@pytest.mark.parametrize("line", ['pip install ".[plots]"', "pip install x", "python run.py tests"])
def test_a_wrong_set_up_line_is_noticed(line):
    with pytest.raises(AssertionError):
        runnable(line)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("language", "good", "bad"),
    [("python", "x = 1", "x / 0"), ("r", "x <- 1", "stop(x)"), ("sh", "true", "false\ntrue")],
)
def test_a_failing_example_is_noticed(language, good, bad, reader, r_with):
    if language == "r":
        reader.use_r(r_with())
    reader.run(Block(1, language, good))
    with pytest.raises(AssertionError, match="line 2"):
        reader.run(Block(2, language, bad))
