"""Shapes whose derivative vanishes, or does not exist, at a few points."""

import pytest

import certify

SHAPES = [
    ("x^3", "[-1, 1]", "strictly increasing", "proved"),
    ("x^2", "[0, 1]", "strictly increasing", "proved"),
    ("cos(x)", "[0, pi]", "strictly decreasing", "proved"),
    ("sqrt(x)", "[0, 1]", "increasing", "proved"),
    ("sqrt(x)", "[0, inf)", "strictly concave", "proved"),
    ("cbrt(x - 1)", "(-inf, inf)", "strictly increasing", "proved"),
    ("x^4", "[-1, 1]", "strictly convex", "proved"),
    ("x + sin(x)", "[0, 10]", "strictly increasing", "proved"),
    ("max(x, 0)", "[-1, 1]", "increasing", "proved"),
    ("x^2", "[-1, 1]", "strictly increasing", "refuted"),
    # None of these has its shape, though the derivative never has the wrong sign.
    ("max(x, 0)", "[-1, 1]", "strictly increasing", "undecided"),
    ("0*x + 1", "[0, 1]", "strictly increasing", "undecided"),
    ("-abs(x)", "[-1, 1]", "convex", "undecided"),
    ("x - floor(x)", "[0, 1]", "increasing", "undecided"),
    ("where(x > 0, x, 1)", "[0, 1]", "increasing", "undecided"),
    ("x + 0^x", "[0, 1]", "increasing", "undecided"),
    ("-1/cbrt(x)", "[-1, 1]", "increasing", "undecided"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("formula", "span", "shape", "verdict"), SHAPES)
def test_a_shape(tmp_path, formula, span, shape, verdict):
    path = tmp_path / "claims.toml"
    path.write_text(
        f'[[claim]]\nid = "a"\nformula = "{formula}"\nvars = {{ x = "{span}" }}\nis = "{shape}"\n'
    )
    assert certify.audit(path)["a"].verdict == verdict


@pytest.mark.slow
@pytest.mark.parametrize(("printed", "verdict"), [("0.70710678", "proved"), ("0.70710679", "refuted")])
def test_the_place_of_a_maximum_to_more_digits_than_doubles_can_tell(tmp_path, printed, verdict):
    (tmp_path / "claims.toml").write_text(
        '[[claim]]\nid = "peak"\nargmax = "x*exp(-x^2)"\nvars = { x = [0, 5] }\n'
        f'is = "approximately"\nprinted = "{printed}"\n'
    )
    assert certify.audit(tmp_path / "claims.toml", jobs=1)["peak"].verdict == verdict
