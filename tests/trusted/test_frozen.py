"""A version 1 certificate names sides and switches by number, so what its statement becomes is frozen.

tests/corpus/v1-regions.txt holds the digests that release 1.0.0 gives. Never regenerate it.
"""

import hashlib
from pathlib import Path

import pytest

from certify.trusted import graph
from certify.trusted.certificate import read_certificate

CORPUS = Path(__file__).parent.parent / "corpus"


def described(region):
    """The region's sides, every node of its graph, and which nodes are its objective and constraints."""
    place = {node: i for i, node in enumerate(region.steps)}
    yield f"{region.dimension} coordinates, {region.switches} switches"
    for node in region.steps:
        data = [len(graph.walk(report)) for report in node.data] if node.op == "settle" else node.data
        yield f"{node.op} {[place[a] for a in node.args]} {data!r}"
    for node, strict in (region.objective, *region.constraints):
        yield f"condition {place[node]} {strict}"


def digests(path):
    certificate = read_certificate(path.read_bytes())
    regions = certificate.statement.obligations(certificate.hints).regions
    return [hashlib.sha256("\n".join(described(region)).encode()).hexdigest()[:16] for region in regions]


@pytest.mark.parametrize("path", sorted(CORPUS.glob("v1/*.cert.json")), ids=lambda path: path.name)
def test_a_version_1_certificate_keeps_its_regions(path):
    lines = map(str.split, (CORPUS / "v1-regions.txt").read_text().splitlines())
    assert digests(path) == {name: pinned for name, *pinned in lines}[path.name]
