"""A certificate names sides, switches, facts and parts by number, so what its statement becomes is frozen.

tests/corpus/v1-regions.txt holds the digests that release 1.0.0 gives, and v2-regions.txt those of release 1.1.0.
small-regions.txt is from release 1.1.0 too, for small certificates that both releases made. Never regenerate them.
"""

import hashlib
import json
from pathlib import Path

import pytest

from certify.trusted.certificate import read_certificate
from certify.trusted.check import check
from certify.trusted.core import graph
from certify.trusted.theories.derivation.steps import STEPS

CORPUS = Path(__file__).parent.parent / "corpus"
FILES = sorted([*CORPUS.glob("v1/*.cert.json"), *CORPUS.glob("v2/*.cert.json")])
DERIVATIONS = (CORPUS / "v2/derivations.jsonl").read_bytes().splitlines()


def nodes(steps):
    place = {node: i for i, node in enumerate(steps)}
    for node in steps:
        data = node.data
        if node.op == "settle":
            data = [len(graph.walk(report)) for report in data]
        elif node.op in graph.OPERATORS:
            data = [part and [*nodes(graph.walk(part))] for part in data[:3]], data.around
        yield f"{node.op} {[place[a] for a in node.args]} {data!r}"


def described(region):
    """The region's sides, every node of its graph, and which nodes are its objective and constraints."""
    yield f"{region.dimension} coordinates, {region.switches} switches"
    yield from nodes(region.steps)
    for node, strict in (region.objective, *region.constraints):
        yield f"condition {region.steps.index(node)} {strict}"


def digests(content):
    certificate = read_certificate(content)
    regions = certificate.statement.obligations(certificate.hints).regions
    return [hashlib.sha256("\n".join(described(region)).encode()).hexdigest()[:16] for region in regions]


def pinned(version, name):
    lines = map(str.split, (CORPUS / f"{version}-regions.txt").read_text().splitlines())
    return {own: found for own, *found in lines}[name]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_certificate_keeps_its_regions(path):
    assert digests(path.read_bytes()) == pinned(path.parent.name, path.name)


@pytest.mark.slow
@pytest.mark.parametrize("line", range(1, len(DERIVATIONS) + 1))
def test_a_derivation_keeps_its_regions(line):
    assert digests(DERIVATIONS[line - 1]) == pinned("v2", f"derivations.jsonl:{line}")


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(CORPUS.glob("small/*.jsonl")), ids=lambda path: path.name)
def test_small_certificates_keep_their_regions_and_replay(path):
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        assert digests(line) == pinned("small", f"{path.name}:{number}"), line
        assert check(read_certificate(line)), line


def test_the_small_derivations_take_every_step_of_their_release():
    lines = (CORPUS / "small/1.1.0-derivations.jsonl").read_text().splitlines()
    taken = {step[0] for line in lines for step in json.loads(line)["proof"].get("steps", [])}
    assert taken == {*[*STEPS][:13]}
