"""What the words around a formula say of it. They are English; each test errs towards leaving a statement alone."""

import re
from bisect import bisect_left

from ..paper.chains import Chain
from ..paper.model import Formula, Paper, Sentence

REACH = 600  # characters on each side of a formula that are looked at


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w\\-])(?:{pattern})(?![\w-])", re.IGNORECASE)


_SUPPOSING = _words(
    r"if|iff|suppos\w+|assum\w+|whether|unless|when(?:ever)?|provided|hypothes\w+|pretend\w*|imagin\w+|were|had|"
    r"in case|as long as|condition|requires?|needs?|wants?|wish"
)
_CONCLUDING = re.compile(r"\bthen\b|;|, (?:we|one|it|the|this|there)\b", re.IGNORECASE)
_DENYING = _words(
    r"not|no|never|cannot|neither|nor|\w+n['’]t|fails?|(?:disprov|refut|den[yi]|reject)\w*|instead of|rather than|"
    r"claim(?:s|ed)|(?:states?|stated|asserts?|asserted|prints?|printed|reads?|writes|wrote|reports?|reported)"
)
_DENIED = _words(
    r"(?:is|are|was|does|do|did|can|need|could) ?(?:not|never|no longer)|\w+n['’]t|fails?|cannot|should (?:be|read)"
)
_NEW_CLAUSE = re.compile(r"\b(?:since|because|but|whereas|although|as|so|hence|and)\b|[;:]", re.IGNORECASE)
_FALSEHOOD = _words(
    r"contradict\w*|contrary|absurd\w*|impossib\w+|false\w*|untrue|wrong\w*|incorrect\w*|erroneous\w*|mistake\w*|"
    r"misprint\w*|typos?|errat(?:um|a)|fallac\w+|invalid|nonsens\w+|spurious|bogus|naive\w*|would|might|an error"
)
_DISOWNING = re.compile(
    r"(?:But |However,? |Yet |Of course,? )?(?:[Tt]his|[Tt]hat|[Ii]t|[Ww]hich|A|Contradiction)\b"
)
_OTHER_ARITHMETIC = re.compile(
    r"\\[bp]?mod(?![a-z])|\\equiv|\bmod(?:ulo|ulus)?\b|\\(?:mathbb|mathbf)\s?\{?F\}?_|\bGF\(|-adic\b|\\mathbb\s?\{?Q\}?_|"
    r"(?i:\b(?:finite field|characteristic (?:\$|two|three|zero)|tropical|in (?:binary|ternary|octal|hex\w*|base)|"
    r"floating.point|(?:double|single) precision|(?:Legendre|Jacobi|Kronecker) symbol|permutations?|ordinals?|"
    r"semiring|nim|Boolean|regulari[sz]\w+)\b)"
)
_LOGIC = re.compile(
    r"\\(?:implies|impliedby|iff|(?:Long|Left|Right)[a-z]*arrow|lor|vee)(?![a-z])|\\text[a-z]*\{\s?or\s?\}"
)
_NEGATION = re.compile(r"\\(?:neg|lnot)(?![a-z])")
_UNASSERTED = ("assumption", "hypothesis", "exercise", "question", "problem", "counterexample")
_TEXT = re.compile(r"\\(?:text[a-z]*|[mh]box|intertext)\s?\{([^{}]*)\}")


def has_other_arithmetic(text: str) -> bool:
    return bool(_OTHER_ARITHMETIC.search(text))


def words(sentence: Sentence, start: int, end: int) -> str:
    """That stretch of the sentence, with "$" for each formula, and with the words that are in formulas."""
    start, end = max(0, start), min(end, len(sentence.text))
    parts = []
    first = bisect_left(sentence.formulas, start, key=lambda formula: formula.end)
    for index in range(first, len(sentence.formulas)):
        formula = sentence.formulas[index]
        if formula.start > end:
            break
        inner = sentence.text[max(start, formula.start) : min(end, formula.end)]
        parts += [
            sentence.text[start : max(start, formula.start - 1)],
            " ".join(["", *_TEXT.findall(inner), "$"]),
        ]
        start = formula.end + 1
    return " ".join("".join([*parts, sentence.text[start:end]]).split())


def before(formula: Formula, position: int) -> str:
    """The words that lead up to that position in the formula."""
    return words(formula.sentence, position - REACH, position).rstrip("$ ")


def after(formula: Formula, position: int) -> str:
    return words(formula.sentence, position, position + REACH)


def _governing(pattern: re.Pattern[str], text: str, end_of_reach: re.Pattern[str]) -> str:
    """Such a word, if its reach goes on to the end of the text."""
    found = pattern.search(end_of_reach.split(text)[-1])
    return found[0] if found else ""


class Prose:
    def __init__(self, paper: Paper) -> None:
        self._following = dict(zip(paper.sentences, paper.sentences[1:], strict=False))
        self._supposing = set[int]()  # the paragraphs that have supposed a statement about constants
        self.has_other_arithmetic = any(has_other_arithmetic(sentence.text) for sentence in paper.sentences)

    def hypothesis(self, chain: Chain, position: int) -> str:
        """Why what begins there may only be supposed; or nothing."""
        formula = chain.formula
        lead = formula.sentence.lead
        opening = words(lead, len(lead.text) - REACH, len(lead.text)) if lead else ""
        for text in (before(formula, position), opening):
            if word := _governing(_SUPPOSING, text, _CONCLUDING):
                return f"it follows the word '{word}', so it may only be supposed"
        if _LOGIC.search(
            formula.sentence.text, max(formula.start, position - REACH), min(formula.end, position + REACH)
        ):
            return "it is part of an implication or an alternative"
        if re.match(r"\$? ?(?:implies|if and only if|iff|or \$)", after(formula, chain.sides[-1].end)):
            return "it is part of an implication or an alternative"
        return ""

    def suppose(self, sentence: Sentence) -> None:
        self._supposing.add(sentence.paragraph)

    def denial(self, chain: Chain, start: int, end: int) -> str:
        """Why the paper may not assert that stretch of the chain; or nothing."""
        formula = chain.formula
        sentence = formula.sentence
        lead = words(sentence.lead, 0, REACH) if sentence.lead else ""
        earlier, later = before(formula, start), after(formula, end)
        following = self._following.get(sentence)
        sequel = words(following, 0, 80) if following and _DISOWNING.match(following.text) else ""
        if formula.veil:
            return f"it stands under {formula.veil}, so it may not be printed"
        if sentence.paragraph in self._supposing:
            return "it may follow from what its paragraph supposes"
        if kinds := [block.name for block in sentence.blocks if block.name.lower() in _UNASSERTED]:
            return f"it stands in {kinds[0].lower()} text, so it may not be asserted"
        denied = _DENIED.search(_NEW_CLAUSE.split(later)[0][:60]) or _DENIED.search(sequel[:30])
        found = _FALSEHOOD.search(f"{lead} {earlier} {later} {sequel}") or denied
        if word := (
            found[0]
            if found
            else _governing(_DENYING, earlier, _NEW_CLAUSE)
            or _governing(_DENYING, lead.rstrip(":"), _NEW_CLAUSE)
        ):
            return f"the words around it say '{word}', so it may not be asserted"
        if sentence.text.endswith("?") or _NEGATION.search(
            sentence.text, max(formula.start, start - REACH), end
        ):
            return "it is asked or denied"
        if has_other_arithmetic(sentence.text[max(0, start - REACH) : end + REACH]):
            return "its sentence speaks of another arithmetic than that of the real numbers"
        return ""
