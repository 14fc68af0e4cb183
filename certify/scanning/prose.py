"""What the words around a formula say of it. They are English; each test errs towards leaving a statement alone."""

import re
from bisect import bisect_left

from ..paper.chains import Chain, Link
from ..paper.model import Block, Formula, Paper, Sentence

REACH = 600  # characters on each side of a formula that are looked at
NEAR = 80  # and those that may qualify its numbers


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![\w\\-])(?:{pattern})(?![\w-])", re.IGNORECASE)


_SUPPOSING = _words(
    r"if|iff|suppos\w+|assum\w+|whether|unless|when(?:ever)?|provided|hypothes\w+|pretend\w*|imagin\w+|were|had|"
    r"in (?:the )?case(?! of)|as long as|either|condition|(?:check|test|decide|ask)s? that|"
    r"(?:requires?|needs?|wants?|wish)(?=(?: that| to have)?(?: \$.*)?$)"
)
_CONCLUDING = re.compile(r"\bthen\b|;|, (?:we|one|it|the|this|there)\b", re.IGNORECASE)
_SHORT_CONDITION = re.compile(r"(?:If|When|Whenever) [^,]*,")  # as in "If n is large, $…$."
_MORE = re.compile(r"\b(?:then|and|or|we)\b|, \S")
_DENYING = _words(
    r"not|no|never|cannot|neither|nor|\w+n['’]t|fails?|(?:disprov|refut|den[yi]|reject)\w*|instead of|rather than|"
    r"(?:claim(?:s|ed)|believ\w+|thought|guess\w*)|(?:state|assert|print|report)(?:s|d|ed)? that|prints|printed|wrote"
)
_DENIED = _words(
    r"(?:is|are|was|does|do|did|can|need|could) ?(?:not|never|no longer)|\w+n['’]t|fails?|should (?:be|read)|"
    r"(?:is|are|was) (?:violated|excluded|ruled out)"
)
_NEW_CLAUSE = re.compile(
    r"\b(?:since|because|but|whereas|although|so|hence|which|while)\b|;|, (?:and|as|we|one|it|the)\b",
    re.IGNORECASE,
)
_FALSEHOOD = _words(
    r"false(?:ly)?(?! (?:positive|negative|discovery|alarm))|untrue|wrong\w*|incorrect\w*|erroneous\w*|mistake\w*|"
    r"misprint\w*|typos?|errat(?:um|a)|fallac\w+|invalid|sic|nonsens\w+|spurious|bogus|"
    r"(?:an|the) error(?! (?:of|term|is|bound))"
)
_LOOSELY = _words(
    r"to within|up to (?:an?|the|\$)|(?:first|second|leading|lowest|zeroth).order|significant (?:figures?|digits?)|"
    r"order of magnitude|or so|integer division|round(?:ed|ing) (?:up|down|to the nearest)|in degrees"
)
_OPENS_A_CASE = re.compile(
    r"(?:(?:Now|Next|First|So|Indeed|Conversely),? |We (?:may |now )?)?(?:[Ss]uppos|[Aa]ssum)"
)
_CONTRADICTION = _words(r"contradict\w*|contrary|absurd\w*")
_RESTRICTING = _words(
    r"(?:is|are|runs?|ranges?|taken|sum|product) over|restricted|primes?|odd|even|squarefree|omit\w+"
)
_UNREAL = _words(r"contradict\w*|contrary|absurd\w*|impossible|would|might|otherwise(?=,| we| \$)")
_DISOWNING = re.compile(
    r"(?:(?:But|However|Yet|Of course),? )?(?:[Tt]his|[Tt]hat|[Ii]t|Which|A|Contradiction)\b"
)
_NOUN = re.compile(
    r"(?<!rather )(?<!instead )(?<!assumption )(?<!hypothesis )(?<!case )(?<!claim )"
    r"\b(?:below|above|of|than|least|most|by|to|at|exceeds?|is|equals?|about|within|from|value|constant|bound|ratio)$"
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


def is_noun(chain: Chain) -> bool:
    """Whether the formula stands for a number in its sentence, and is no clause of it."""
    return bool(_NOUN.search(before(chain.formula, chain.sides[0].start)[-40:]))


def says_exactly(link: Link) -> bool:
    near = words(link.chain.formula.sentence, link.left.start - NEAR, link.right.end + NEAR)
    return bool(re.search(r"\b(?:exactly|precisely)\b", near, re.IGNORECASE))


def _lead(sentence: Sentence) -> str:
    """The words that open the list of which the sentence is an item."""
    lead = sentence.lead
    return words(lead, len(lead.text) - REACH, len(lead.text)).rstrip(":") if lead else ""


class Prose:
    """Each of its three questions is answered by a reason for leaving the comparison alone, or by nothing."""

    def __init__(self, paper: Paper) -> None:
        self._following = dict(zip(paper.sentences, paper.sentences[1:], strict=False))
        self._supposing = set[int]()  # the paragraphs that have supposed a statement about constants
        self._in_a_case = set[Sentence]()  # those that may draw a false conclusion on purpose
        supposed = set[int]()
        indirect = set[Block]()
        for sentence in paper.sentences:
            if _CONTRADICTION.search(sentence.text):
                indirect.update(block for block in sentence.blocks if block.kind == "proof")
        for sentence in paper.sentences:
            if _OPENS_A_CASE.match(sentence.text):
                supposed.add(sentence.paragraph)
            if sentence.paragraph in supposed or not indirect.isdisjoint(sentence.blocks):
                self._in_a_case.add(sentence)
        self.has_other_arithmetic = any(has_other_arithmetic(sentence.text) for sentence in paper.sentences)

    def suppose(self, sentence: Sentence) -> None:
        self._supposing.add(sentence.paragraph)

    def _sequel(self, sentence: Sentence) -> str:
        """The start of the next sentence, if that speaks of this one."""
        following = self._following.get(sentence)
        return words(following, 0, 80) if following and _DISOWNING.match(following.text) else ""

    def _around(self, link: Link) -> str:
        sentence, start = link.chain.formula.sentence, link.left.start
        return f"{_lead(sentence)} {words(sentence, start - REACH, start + REACH)} {self._sequel(sentence)}"

    def obstacle(self, link: Link) -> str:
        """Whether it may be unprinted, shown as an error, or about other numbers than the real ones."""
        formula = link.chain.formula
        sentence = formula.sentence
        if formula.veil:
            return f"it stands under {formula.veil}, so it may not be printed"
        if sentence.paragraph in self._supposing:
            return "it may follow from what its paragraph supposes"
        if word := _FALSEHOOD.search(self._around(link)):
            return f"the words around it say '{word[0]}', so it may be shown as an error"
        near = words(sentence, link.left.start - NEAR, link.right.end + NEAR)
        if word := _LOOSELY.search(near):
            return f"the words around it say '{word[0]}', so it may not be meant to its last digit"
        if re.search(r"\\(?:sum|prod)", link.quote) and (word := _RESTRICTING.search(near)):
            return f"the words around it say '{word[0]}', so some terms may be left out"
        if has_other_arithmetic(sentence.text[max(0, link.left.start - REACH) : link.right.end + REACH]):
            return "its sentence speaks of another arithmetic than that of the real numbers"
        return ""

    def hypothesis(self, link: Link) -> str:
        formula, start = link.chain.formula, link.left.start
        sentence = formula.sentence
        opening = before(formula, start)
        is_conclusion = _SHORT_CONDITION.fullmatch(opening) and not _MORE.search(after(formula, start))
        for text in ("" if is_conclusion else opening, _lead(sentence)):
            if word := _governing(_SUPPOSING, text, _CONCLUDING):
                return f"it follows the word '{word}', so it may only be supposed"
        for block in sentence.blocks:
            if block.name.lower() in _UNASSERTED:
                return f"it stands in this {block.name.lower()}, so it may only be supposed"
        is_linked = _LOGIC.search(
            sentence.text, max(formula.start, start - REACH), min(formula.end, start + REACH)
        )
        is_followed = re.match(
            r"\$? ?(?:implies|if and only if|iff|or \$)", after(formula, link.chain.sides[-1].end)
        )
        if is_linked or is_followed or before(formula, start).endswith("$ or"):
            return "it is part of an implication or an alternative"
        return ""

    def denial(self, link: Link) -> str:
        formula, start = link.chain.formula, link.left.start
        sentence = formula.sentence
        later = _NEW_CLAUSE.split(after(formula, link.chain.sides[-1].end))[0]
        found = (
            _UNREAL.search(self._around(link))
            or _DENIED.search(later[:60])
            or _DENIED.search(self._sequel(sentence)[:30])
        )
        word = found[0] if found else ""
        if not word and sentence in self._in_a_case and not (link.numbers and link.relation in ("=", "≈")):
            return "it may follow from what is supposed, as in a proof by contradiction"
        for text in (before(formula, start), _lead(sentence)):
            word = word or _governing(_DENYING, text, _NEW_CLAUSE)
        if word:
            return f"the words around it say '{word}', so it may not be asserted"
        if sentence.text.endswith("?") or _NEGATION.search(
            sentence.text, max(formula.start, start - REACH), start + 6
        ):
            return "it is asked or denied"
        return ""
