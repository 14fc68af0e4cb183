"""The JSON Schema has the keys and the choices that the reader has. A new key goes into both."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft7Validator

import certify
from certify.auditing import assertions, claims, keys, quantities

PACKAGE = Path(certify.__file__).parent
SCHEMA = json.loads((PACKAGE / "auditing/claims.schema.json").read_text(encoding="utf-8"))
PARTS = SCHEMA["definitions"]
STORED = [*PACKAGE.parent.glob("proofs/*/claims.toml"), *PACKAGE.parent.glob("tests/corpus/*/claims.toml")]


def faults(text):
    return [error.message for error in Draft7Validator(SCHEMA).iter_errors(tomllib.loads(text))]


def test_the_command_prints_a_schema(cli):
    Draft7Validator.check_schema(cli("schema").json)
    named = set(re.findall(r"#/definitions/(\w+)", json.dumps(SCHEMA)))
    assert named == PARTS.keys()


def test_the_keys_are_the_readers():
    assert SCHEMA["properties"].keys() == {*keys.FILE}
    assert PARTS["claim"]["properties"].keys() == {*keys.CLAIM, *keys.DIRECT}
    assert PARTS["table"]["properties"].keys() == {*keys.CLAIM, *keys.DIRECT, "rows"}
    assert PARTS["curve"]["properties"].keys() == {*keys.CURVE}
    assert PARTS["quantity"]["properties"].keys() == {*keys.DIRECT, "where"}


def test_the_choices_are_the_readers():
    choices = {
        "is": [*keys.RELATIONS, *assertions.ALIASES, True],
        "expect": claims.EXPECTED,
        "entry": keys.ENTRIES,
    }
    for key, values in (choices | quantities.SETTING).items():
        assert {*PARTS[key]["enum"]} == {*values}


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.parent.name)
def test_each_stored_file_is_valid(path):
    assert faults(path.read_text(encoding="utf-8")) == []


def test_the_template_and_the_examples_are_valid(root):
    template = (PACKAGE / "cli/templates/claims.toml").read_text(encoding="utf-8")
    examples = re.findall(r"```toml\n(.*?)```", (root / "docs/audit.md").read_text(encoding="utf-8"), re.S)
    for text in (template, re.sub(r"(?m)^#(?=[\[a-z])", "", template), *examples):
        assert faults(text) == []


@pytest.mark.parametrize(
    "text",
    [
        "version = 4",
        'claim = [{ value = "1" }]',
        'claim = [{ id = "a", is = "roughly" }]',
        'claim = [{ id = "a", of = { maximun = "x" } }]',
        'claim = [{ id = "a", vars = { x = [0, 1, 2] } }]',
        'table = [{ id = "a", rows = [{ id = "b", prnted = 1 }] }]',
        'curve = [{ id = "a", points = [1, 2] }]',
    ],
)
def test_a_slip_is_found(text):
    assert faults(text)
