"""TOML files as people save them: the same result, or the line and the cause."""

import contextlib
import pickle
import random
import time
from pathlib import Path

import pytest

from certify.base.tomlfile import FILE_BYTES, parse_toml, read_toml
from certify.trusted.limits import InputError

SAMPLE = '''\
title = """α: [[claim]]
id = "not a key" # nor a comment"""
# [[claim]]
[[claim]]
printed = 0.02500
"odd.key" = 'C:\\'
rows = [
    [1_000, 1.0e-4],  # ]
    [{ a.b = true }],
]
[[ claim ]]
when = 2024-01-01 10:00:00.5
[claim.setting]
states = "known"
[[claim.row]]
[[claim.row]]
x = -3
'''


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(tmp_path: Path, encoding: str, end: str) -> None:
    (tmp_path / "a.toml").write_bytes(SAMPLE.replace("\n", end).encode(encoding))
    file, plain = read_toml(tmp_path / "a.toml"), parse_toml(SAMPLE)
    assert (file.data, file.lines) == (plain.data, plain.lines)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("formula", ["x<½1°", "x²", "𝑒−π≤√2", "x"])
def test_a_short_formula_is_not_taken_for_another_script(tmp_path: Path, encoding: str, formula: str) -> None:
    for padding in ("", " "):
        (tmp_path / "a.toml").write_bytes(f'a="{formula}"{padding}'.encode(encoding))
        assert read_toml(tmp_path / "a.toml").text("a") == formula


def test_a_code_page_is_not_guessed_where_it_could_change_a_formula(tmp_path: Path) -> None:
    for padding in ("", " "):
        (tmp_path / "a.toml").write_bytes(f'a = "xł"{padding}'.encode("cp1250"))  # x³ in cp1252
        with pytest.raises(InputError, match="save the file as UTF-8"):
            read_toml(tmp_path / "a.toml")


def test_bare_numbers_are_their_text() -> None:
    first, second = parse_toml(SAMPLE).tables("claim")
    assert first.text("printed") == "0.02500"
    assert first.data["rows"][0] == ["1000", "1.0e-4"]
    assert second.tables("row")[1].integer("x") == -3


def test_every_value_has_its_line() -> None:
    first, second = parse_toml(SAMPLE).tables("claim")
    assert [first.line(), first.line("odd.key"), first.line("rows", 0, 1)] == [4, 6, 8]
    assert [first.line("rows", 1, 0, "a", "b"), second.line(), second.line("absent")] == [9, 11, 11]
    assert [second.table("setting").line("states"), second.tables("row")[1].line("x")] == [14, 17]


def test_defaults() -> None:
    file = parse_toml("version = 1")
    assert (file.text("a", None), file.flag("a", True), file.integer("a", 3)) == (None, True, 3)
    assert (file.texts("a", []), file.tables("a", optional=True), file.mapping("a")) == ([], [], {})
    assert (file.choice("a", ["x", "y"], "y"), list(file)) == ("y", [])


@pytest.mark.parametrize(
    ("text", "getter", "cause"),
    [
        ("tittle = 1", "only", "line 2: unknown key 'tittle'; did you mean 'title'"),
        ("zzz = 1", "only", "line 2: unknown key 'zzz'; known here: title"),
        ("tittle = 1", "text", "line 2: the key 'title' is missing; is 'tittle' a misspelling"),
        ("", "text", "line 1: .*the file is empty"),
        ("title = true", "text", "line 2: 'title' must be text or a number, not true or false"),
        ("title = 2024-01-01", "text", "line 2: .*unquoted date"),
        ("title = 'yes'", "flag", "line 2: .*must be true or false, not 'yes'"),
        ("title = 1.5", "integer", "line 2: .*whole number"),
        ("title = [1,\n[2]]", "texts", "line 3: entry 2 of 'title' must be text"),
        ("[title]", "tables", "line 2: .*double brackets"),
        ("title = [1]", "tables", "line 2: .*must be a table"),
        ("[title]\na = []", "mapping", "line 3: 'a' must be text"),
    ],
)
def test_wrong_keys_and_types(text: str, getter: str, cause: str) -> None:
    with pytest.raises(InputError, match=f"^a.toml, {cause}"):
        getattr(parse_toml(f"\n{text}", "a.toml"), getter)("title")


def test_blame_locates_an_error_once() -> None:
    file = parse_toml("a = 1\nb = 2", "a.toml")
    with pytest.raises(InputError) as caught, file.blame("a"), file.blame("b"):
        raise InputError("wrong")
    assert str(caught.value) == str(pickle.loads(pickle.dumps(caught.value))) == "a.toml, line 2: wrong"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a = 1/2", 'in quotes, as in "1/2"'),
        ("a = [0, 5/6]", 'in quotes, as in "1/2"'),
        ("a = .5", "in quotes"),
        ("a = “1/2”", "straight quotes"),
        ("a = known", "put text in quotes"),
        ("a = 0,5", "decimal point"),
        ("a = True", "lower case"),
        ("a: 1", "key = value"),
        ("α = 1", "put a key"),
        ("a =\xa01", "non-breaking"),
        ('a = "\\alpha"', "single quotes"),
        ('a = "open', "close the string"),
        ("z = 2", "given twice"),
        ("```toml", "Markdown fence"),
        ("a = \x1b[2J", r"\\x1b"),
        ("version = 2\nnew = 1", "later release"),
        ("version = 0", "first version"),
        pytest.param("a = " + "9" * 5000, "over the limit", id="digits"),
        pytest.param("a = 0x" + "f" * 5000, "over the limit", id="hexadecimal"),
        pytest.param("a = " + "[" * 100_000, "nested", id="brackets"),
        pytest.param("a = " + "{a = " * 100_000, "nested", id="braces"),
        pytest.param("a." * 100_000 + "a = 1", "nested", id="dots"),
        pytest.param("a = " + '"\\' * 100_000, "not TOML", id="escapes"),
    ],
)
def test_syntax_faults_get_advice_quickly(text: str, cause: str) -> None:
    start = time.process_time()
    with pytest.raises(InputError, match=f"line 2: .*{cause}") as caught:
        parse_toml(f"z = 1\n{text}\n")
    assert str(caught.value).isprintable()
    assert time.process_time() - start < 2


def test_unreadable_files(tmp_path: Path) -> None:
    (tmp_path / "big").write_bytes(b"#" * (FILE_BYTES + 1))
    (tmp_path / "old").write_bytes("\na = 'é'".encode("cp1252"))
    causes = {"big": "over the limit", "old": "save the file as UTF-8"}
    for name, cause in (causes | dict.fromkeys(("absent", ".", "\0"), "cannot be read")).items():
        with pytest.raises(InputError, match=cause):
            read_toml(tmp_path / name)


@pytest.mark.slow
def test_damaged_files_never_crash() -> None:
    rng = random.Random(0)
    for _ in range(3000):
        text = list(SAMPLE)
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(len(text))] = rng.choice(["", *"[]{}\"'#=.,\n\\ 1", '"""', "'''"])
        with contextlib.suppress(InputError):
            file = parse_toml("".join(text))
            assert all((key,) in file.lines for key in file)
