"""A certificate names sides, switches, facts and parts by number, so what its statement becomes is frozen.

tests/corpus/v1-regions.txt holds the digests that release 1.0.0 gives, and v2-regions.txt those of release 1.1.0.
Never regenerate them.
"""

import hashlib
from pathlib import Path

import pytest

from certify.trusted import graph
from certify.trusted.certificate import read_certificate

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
