"""Input past each stated limit is refused in one short line that names the cause."""

import oversized
import pytest

import certify
from certify.trusted import limits
from certify.trusted.theories.forecast import sizes


def test_each_limit_has_a_case():
    """Past OPERATOR_STEPS nothing is refused: the enclosure stays wide, as test_operator_claims.py tests."""
    assert {*oversized.CERTIFICATES, "OPERATOR_STEPS"} == {
        name for name, value in (vars(limits) | vars(sizes)).items() if isinstance(value, int)
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", oversized.CERTIFICATES)
def test_a_certificate_past_a_limit(name, tmp_path):
    (make, words), path = oversized.CERTIFICATES[name], tmp_path / "large.cert.json"
    path.write_bytes(make())
    try:
        result = certify.check(path, jobs=1)
        verdict, message = result.verdict, result.message
    except certify.InputError as error:  # the file is too large to be opened at all
        verdict, message = "rejected" if name == "FILE_BYTES" else "error", str(error)
    path.unlink()
    assert verdict == "rejected" and words in message and message.isprintable() and len(message) < 400


@pytest.mark.slow
@pytest.mark.parametrize("name", oversized.FORMULAS)
def test_a_formula_past_a_limit(name):
    text, words = oversized.FORMULAS[name]
    with pytest.raises(certify.InputError, match=f"{words}.*limit|limit.*{words}"):
        certify.prove(f"{text} < 2", {"x": (0, 1)}, jobs=1)
