"""The numbers in a sentence. A label such as "Theorem 3.2", a version or a length on the page is none."""

import re
from collections.abc import Iterator

from .model import Number, Sentence

_GAP = r"(?:\\[,;: !]|[ ~\u2009\u202f])"
_THIN = r"(?:\\[,; ]\s?|[~\u2009\u202f])"
_DOTS = r"(?:\\[lc]?dots[a-z]?|\.\.\.|…|⋯)(?:\{\})?"
NUMERAL = re.compile(
    rf"(?P<whole>[0-9]{{1,3}}(?:(?:{_THIN}|\{{,\}})[0-9]{{3}})+(?![0-9])(?<!^0\{{,\}}...)"
    r"|[1-9][0-9]{0,2}(?:,[0-9]{3})+(?=\.[0-9])|[0-9]+|(?<![\w.)\]])(?=\.[0-9]))"
    rf"(?:(?:\.|\{{[.,]\}})(?P<part>[0-9]+(?:(?<=[0-9]{{3}}){_THIN}[0-9]+(?![0-9^]|\.[0-9]))*))?"
    rf"(?:{_GAP}*(?P<dots>{_DOTS}))?"
    rf"(?:{_GAP}*(?:\\times|\\cdot|[×·]){_GAP}*10\s?\^\s?(?:\{{\s?(?P<power>[-+−]?\s?[0-9]{{1,3}})\s?\}}|(?P<digit>[0-9])(?![0-9]))"
    r"|[eE](?P<exponent>[-+−]?[0-9]{1,3})(?![0-9]))?"
    rf"(?P<percent>{_GAP}?\\?%)?"
)
_LABEL = re.compile(
    r"(?:§|\b(?:theorem|thm|lemma|lem|proposition|prop|corollary|cor|definition|def|remark|example|exercise|"
    r"conjecture|claim|assumption|problem|algorithm|(?:sub)?section|sec|chapter|ch|appendix|table|figure|fig|"
    r"equation|eqn?|formula|step|case|item|version|release|arxiv|doi|python|matlab|sage(?:math)?)s?\b[.:]?)"
    r"\s*(?:\(?[0-9.]+\)?(?:, and|,| and| or| to|[-–]+) ?)*\(?$",
    re.IGNORECASE,
)
_LENGTH = re.compile(r"\s?(?:(?:pt|em|ex|bp|mu)\b|\\(?:text|line|column)(?:width|height))")
# A minus, or a power of ten, that a dollar or a brace parts from its number.
_SET_MINUS = re.compile(r"(?:\$ ?[-−] ?\$|(?<![_^])\{[-−]\}|[-−]\\[,!]|(?<![^ (\[=])(?:--|–))$")
_SET_POWER = re.compile(
    rf"(?:{_GAP}|\$)*(?:\\times|\\cdot|[×·])(?:{_GAP}|\$)*10\$?\^\s?(?:\{{([-−]?[0-9]{{1,3}})\}}|([0-9])(?![0-9]))"
)
_EQUATION = re.compile(r"\([1-9][0-9]?\.[1-9][0-9]?\)")
_OPERAND_END = re.compile(r"(?:[0-9)\]}|!$]|(?<![A-Za-z\\])[A-Za-z]+|\\(?:pi|ell|[a-z]+[aiu]))\s?$")


def written(match: re.Match[str]) -> str:
    """As a claims file has it, without its sign."""
    whole, part = (re.sub("[^0-9]", "", match[name] or "") for name in ("whole", "part"))
    if re.fullmatch(r"0\{,\}[0-9]{3}", match["whole"]) and not part:
        whole, part = "0", whole[1:]
    power = re.sub(r"[\s+]", "", match["power"] or match["digit"] or match["exponent"] or "").replace(
        "−", "-"
    )
    digits = f"{whole or 0}.{part}" if part else whole
    return (
        digits
        + "…" * bool(match["dots"] and part)
        + f"×10^{power}" * bool(power)
        + "%" * bool(match["percent"])
    )


def is_decimal(printed: str) -> bool:
    return "." in printed or "^-" in printed


def _is_label(sentence: Sentence, match: re.Match[str], is_in_table: bool) -> bool:
    text, (start, end) = sentence.text, match.span()
    before = text[max(0, start - 60) : start]
    if (
        re.match(r"\.[0-9]", text[end : end + 2])
        or re.search(r"[0-9]\.$", before)
        or _LENGTH.match(text, end)
    ):
        return True
    if sentence.formula_at(start):
        return False
    if before[-1:].isalpha() or (not is_in_table and start and _EQUATION.match(text, start - 1)):
        return True
    return not match[0].startswith("0") and bool(_LABEL.search(before))


def _signed(sentence: Sentence, match: re.Match[str], printed: str) -> Number:
    start, end = match.span()
    if not printed.endswith("%") and "×" not in printed and (power := _SET_POWER.match(sentence.text, end)):
        printed += f"×10^{(power[1] or power[2]).replace('−', '-')}"
    before = _SET_MINUS.sub("-", sentence.text[max(0, start - 20) : start])
    minus = re.search(r"(?<!-)[-−]\s?$", before)
    if not minus:
        return Number(sentence, start, end, printed)
    rest = before[: minus.start()]
    if sentence.formula_at(start):
        is_own = rest.endswith("$") or not _OPERAND_END.search(rest)
    else:
        is_own = len(minus[0]) == 1 and rest[-1:] in ("", " ", "(", "[", "=")
    if is_own:
        return Number(sentence, start, end, f"-{printed}")
    return Number(sentence, start, end, printed, is_subtracted=True)


def numerals(sentence: Sentence) -> Iterator[Number]:
    """Whole numbers too."""
    for match in NUMERAL.finditer(sentence.text):
        yield _signed(sentence, match, written(match))


def decimals(sentence: Sentence, is_in_table: bool = False) -> list[Number]:
    return [
        _signed(sentence, match, printed)
        for match in NUMERAL.finditer(sentence.text)
        if not match[0].isdigit()
        and is_decimal(printed := written(match))
        and not _is_label(sentence, match, is_in_table)
    ]
