"""How LaTeX, Unicode, spreadsheets and programming languages spell the parts of a formula."""

import unicodedata

from .tokens import Kind

# Other systems' names, in lower case, for the functions that we have.
FUNCTIONS = {
    "ln": "log",
    "fabs": "abs",
    "absolute": "abs",
    "power": "pow",
    "ceiling": "ceil",
    "sgn": "sign",
    "fact": "factorial",
    "comb": "binomial",
    "combin": "binomial",
    "expit": "sigmoid",
    "gammaln": "lgamma",
    "loggamma": "lgamma",
    "fmin": "min",
    "fmax": "max",
    "arctan2": "atan2",
    **{f"arc{f}": f"a{f}" for f in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{f"ar{f}": f"a{f}" for f in ("sinh", "cosh", "tanh")},
}
CONSTANTS = {"Pi": "pi", "PI": "pi", "M_PI": "pi", "oo": "inf", "Inf": "inf", "Infinity": "inf"}
# The functions that mean the same in every library, and whatever their capitals. No other is taken on trust:
# np.sinc has a factor π, mp.gammainc is not regularised, Li begins at 2, and BESSELJ takes its order last.
UNIVERSAL = {
    *(arc + name + h for arc in ("", "a") for name in ("sin", "cos", "tan") for h in ("", "h")),
    *("abs", "sign", "floor", "ceil", "min", "max", "where", "pow", "sqrt", "cbrt", "atan2"),
    *("exp", "expm1", "log", "log2", "log10", "log1p", "xlogx", "logit", "sigmoid", "lambertw"),
    *("erf", "erfc", "erfcx", "erfinv", "erfcinv", "normcdf", "normpdf", "binormcdf", "probit"),
    *("factorial", "binomial", "gamma", "lgamma", "digamma", "beta", "zeta", "ei", "polylog"),
    *("hyp1f1", "hyp2f1", "ellipk", "ellipe"),
}
# Exact spellings that are safe, of the others.
EXACT = {"Si": "si", "Ci": "ci", **{f"Bessel{kind}": f"bessel{kind.lower()}" for kind in "IJKY"}}
# Papers use these names for two functions each.
TWOFOLD = {"si": "Si(x)", "ci": "Ci(x)", "sinc": "sin(x)/x"}
LIBRARY = r"(?:np|numpy|jnp|math|Math|mp|mpmath|sp|sympy|torch|(?:scipy\.)?special)\.|std::"

# Functions that the plain language lacks: the numerator, if it is not 1, and the denominator.
QUOTIENTS = {
    "sec": (None, "cos"),
    "csc": (None, "sin"),
    "cosec": (None, "sin"),
    "cot": ("cos", "sin"),
    "sech": (None, "cosh"),
    "csch": (None, "sinh"),
    "coth": ("cosh", "sinh"),
}
LETTER_FUNCTIONS = {"Gamma": "gamma", "zeta": "zeta"}
LOGARITHMS = {"log", "log2", "log10"}
OF_ANGLES = {*QUOTIENTS, "sin", "cos", "tan", "sinh", "cosh", "tanh"}
# Papers write these without brackets, so a bracket after one of them need not hold the whole argument.
BRACKETLESS = {
    *LOGARITHMS,
    *QUOTIENTS,
    *(arc + name + h for arc in ("", "a") for name in ("sin", "cos", "tan") for h in ("", "h")),
}

_SMALL = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξοπρστυφχψω"
}
LETTERS = {
    **_SMALL,
    **{letter.upper(): name.capitalize() for letter, name in _SMALL.items()},
    "ϑ": "vartheta",
    "ϖ": "varpi",
    "ϱ": "varrho",
    "ς": "varsigma",
    "ϰ": "varkappa",
    "µ": "mu",
    "ℓ": "ell",
    "ϕ": "ϕ",
    "ϵ": "ϵ",  # the last two stay apart from φ and ε
}
LETTER_COMMANDS = {*filter(str.isascii, LETTERS.values()), "varphi", "varepsilon"}
# A variant takes the usual letter's name, if only that one is declared.
VARIANTS = {f"var{name}": name for name in ("epsilon", "phi", "theta", "rho", "kappa")}

# What each accent or typeface adds to a name.
ACCENTS = {
    **{name: name for name in ("hat", "bar", "tilde", "dot", "ddot", "vec", "check", "breve", "underline")},
    "widehat": "hat",
    "overline": "bar",
    "widetilde": "tilde",
    "mathbf": "bf",
    "boldsymbol": "bf",
    "bm": "bf",
    "mathcal": "cal",
    "mathbb": "bb",
    "mathsf": "sf",
    "mathfrak": "frak",
    "mathscr": "scr",
}
RAISED_ACCENTS = {"prime": "prime", "*": "star", "⋆": "star", "†": "dagger"}

# The characters that are a token by themselves, in typed text and in LaTeX.
CHARACTERS: dict[str, tuple[Kind, str]] = {
    **{c: ("mark", c) for c in "+-*/<>=,.;:!%^_&√∛∜∞∈·×⋆†"},
    **{c: ("open", c) for c in "([⌊⌈"},
    **{c: ("close", c) for c in ")]⌋⌉"},
    **{c: ("letter", name) for c, name in LETTERS.items()},
    **dict.fromkeys("−–—‐‑", ("mark", "-")),
    **dict.fromkeys("⋅∙•", ("mark", "·")),
    **dict.fromkeys("÷∕⁄", ("mark", "/")),
    **dict.fromkeys("≤⩽≦", ("mark", "<=")),
    **dict.fromkeys("≥⩾≧", ("mark", ">=")),
    **dict.fromkeys("|∣", ("bar", "|")),
    **dict.fromkeys("'′’", ("accent", "prime")),
    "∗": ("mark", "*"),
    "→": ("mark", "→"),
    "≠": ("mark", "!="),
    "∧": ("mark", "and"),
    "∨": ("mark", "or"),
    "¬": ("mark", "not"),
    "∫": ("operator", "integral"),
    "∑": ("operator", "sum"),
    "∏": ("operator", "product"),
    "ℯ": ("letter", "e"),
    "\N{COMBINING CIRCUMFLEX ACCENT}": ("accent", "hat"),
    "\N{COMBINING TILDE}": ("accent", "tilde"),
    "\N{COMBINING MACRON}": ("accent", "bar"),
}
INVISIBLE = "\u200b\ufeff\u2061\u2062"

# The commands that are a token by themselves.
COMMANDS: dict[str, tuple[Kind, str]] = {
    **{name: ("letter", name) for name in LETTER_COMMANDS},
    **{
        name: ("word", name)
        for name in ("exp", "log", "ln", "min", "max", "erf", "erfc", "sgn", "gcd", *QUOTIENTS)
    },
    **{
        arc + name + h: ("word", arc + name + h)
        for arc in ("", "arc")
        for name in ("sin", "cos", "tan")
        for h in ("", "h")
    },
    **dict.fromkeys(("le", "leq", "leqslant", "leqq"), ("mark", "<=")),
    **dict.fromkeys(("ge", "geq", "geqslant", "geqq"), ("mark", ">=")),
    **dict.fromkeys(("ne", "neq"), ("mark", "!=")),
    **dict.fromkeys(("land", "wedge"), ("mark", "and")),
    **dict.fromkeys(("lor", "vee"), ("mark", "or")),
    **dict.fromkeys(("lnot", "neg"), ("mark", "not")),
    **dict.fromkeys(("{", "lbrace"), ("open", "\\{")),
    **dict.fromkeys(("}", "rbrace"), ("close", "\\}")),
    **{
        name: CHARACTERS[c]
        for name, c in {
            "lt": "<",
            "gt": ">",
            "cdot": "·",
            "times": "×",
            "ast": "*",
            "div": "/",
            "%": "%",
            "infty": "∞",
            "in": "∈",
            "star": "⋆",
            "dagger": "†",
            "prime": "'",
            "colon": ":",
            "lfloor": "⌊",
            "rfloor": "⌋",
            "lceil": "⌈",
            "rceil": "⌉",
            "lbrack": "[",
            "rbrack": "]",
            "vert": "|",
            "int": "∫",
            "sum": "∑",
            "prod": "∏",
        }.items()
    },
    "lvert": ("open", "|"),
    "rvert": ("close", "|"),
    **{name: ("operator", name) for name in ("lim", "argmax", "argmin")},
    **dict.fromkeys(("to", "rightarrow"), ("mark", "→")),
    "sup": ("operator", "sup"),
    "inf": ("operator", "inf"),
    "over": ("mark", "over"),
    "choose": ("mark", "choose"),
}

# What to write in place of the commands and signs that are known, but not read.
ADVICE = {
    name: advice
    for names, advice in {
        "approx simeq sim ≈ ≃ ∼": "state a bound, as in |a - b| < 0.001",
        "ll gg lesssim gtrsim asymp ≪ ≫": "state a bound with its constant",
        "dots ldots cdots dotsc dotsb …": "digits or terms are left out; state a bound, or write a sum",
        "pm mp ± ∓": "state the claim once for each sign",
        "| Vert lVert rVert ‖": "write an absolute value as |x|",
        "mid": "write an absolute value as |x|, and a condition as a constraint",
        "lg": r"write the base, as in \log_2 x or \log_{10} x",
        "iint iiint oint ∬": r"write each \int with its own ends",
        "partial nabla ∂": "write a derivative as diff(f, x)",
        "limsup liminf": r"only a limit can be stated, as in \lim_{x \to 0}",
        "arg": r"only \arg\max and \arg\min are read",
        "circ degree °": r"write an angle in radians, as in 30\pi/180",
        "bmod pmod mod": "write a remainder as mod(a, b)",
        "implies Rightarrow iff ⇒": "give the hypothesis as a constraint",
        "forall ∀": "give each variable's range apart from the formula",
        "equiv triangleq coloneqq ≡": "write = for an equation, and give a definition with let",
    }.items()
    for name in names.split()
}


def character(c: str) -> tuple[Kind, str] | None:
    """The token that a character is, if it is not a digit."""
    if c.isascii() and c.isalpha():
        return "letter", c
    return CHARACTERS.get(c)


def upright(italic: str) -> str:
    """One step of decomposition, since NFKC would go on from ϖ to π."""
    return chr(int(unicodedata.decomposition(italic).split()[1], 16))
