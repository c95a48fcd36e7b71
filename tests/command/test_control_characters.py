"""No name, label, cell or file name can steer the terminal."""

import json
import os
import unicodedata
import warnings

import numpy as np
import pandas as pd
import pytest

import gridcop
from gridcop._cli import main
from gridcop._frontend import Command
from gridcop._wording import escaped

NAME, SHOWN = "a\x1b[2J\x07\x9b\u202e\u2066z", r"a\x1b[2J\x07\x9b\u202e\u2066z"
DIRECTIONS = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def is_control(letter):
    return unicodedata.category(letter) == "Cc" or unicodedata.bidirectional(letter) in DIRECTIONS


def assert_harmless(text):
    assert not [letter for letter in text.replace("\n", "") if is_control(letter)], ascii(text)


@pytest.fixture
def table():
    losses = np.exp(gridcop.joint_copula("gumbel", 3, theta=2).sample(120, rng=0) * 3)
    frame = pd.DataFrame(losses * [-1, 1, 1], columns=[NAME, "b", "c"])
    return frame.assign(**{f"note{NAME}": [f"{NAME}{k}" for k in range(120)]})


def test_every_control_character_is_escaped_and_no_letter_is():
    assert_harmless(escaped("".join(map(chr, range(0x3000)))))
    assert escaped(f"{NAME}\r\n") == rf"{SHOWN}\r\n"
    assert escaped(names := "Größe 火災 חשבון می\u200cشود a\\b") == names


@pytest.mark.parametrize(
    "words",
    [
        "measure --x NAME --y b",
        "measure --x NAME --y absent",
        "measure --x noteNAME --y b",
        "measure --x b --y c --NAME",
        "pairwise",
        "rolling --x NAME --y b --window 118 --label noteNAME",
        "drivers --y b",
        "capital --values losses --details --scenarios 1000",
        "capital --values losses --family historical --given absent 0.5 1",
        "compare --values losses",
    ],
)
def test_a_command_shows_them_escaped(words, table, tmp_path, capsys):
    path = tmp_path / (f"{NAME}\r.csv" if os.name == "posix" else "losses.csv")
    table.to_csv(path, index=False)
    command, *flags = words.replace("NAME", NAME).split(" ")
    main([command, str(path), *flags])
    assert_harmless(said := "".join(capsys.readouterr()))
    assert SHOWN in said


def test_json_keeps_the_name_itself(table, save, capsys):
    assert main(["pairwise", save(table.to_csv(index=False)), "--json"]) == 0
    assert_harmless(out := capsys.readouterr().out)
    assert json.loads(out)["columns"][0] == NAME


def test_the_columns_of_a_printout_stay_aligned(table):
    result = gridcop.capital(gridcop.loss_table(table, values="losses"), 0.9)
    rows = repr(result).split("\n\n")[1].splitlines()
    assert rows[1].startswith(SHOWN)
    assert len(set(map(len, rows))) == 1


def test_whatever_a_front_end_prints_is_escaped(capsys):
    (command := Command("trial", "", "")).add(lambda _: print(NAME) or command.warn(NAME), "say")
    assert command.main(["say"], ()) == 0
    assert tuple(capsys.readouterr()) == (f"{SHOWN}\n", f"trial: warning: {SHOWN}\n")


def test_python_prints_them_escaped(table):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gridcop.errors.DoubtfulResultWarning)
        losses = gridcop.loss_table(table, values="losses")
        model = gridcop.fit_model(losses)
        texts = [repr(losses), repr(model), repr(model.copula), str(losses.left_out[0])]
    errors = gridcop.errors
    texts += [str(errors.TableError(NAME)), str(errors.DoubtfulResultWarning("$name", name=NAME))]
    for text in texts:
        assert_harmless(text)
        assert SHOWN in text
    assert losses.labels[0] == NAME
