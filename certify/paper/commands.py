"""What LaTeX's own commands and environments print.

A signature has a letter for each argument: s for a star, o for an optional one, m for one that is not printed, and
P for one that is.
"""

import unicodedata


def _commands(names: str) -> set[str]:
    return {f"\\{name}" for name in names.split()}


def _table(groups: dict[str, str], form: str = "\\{}") -> dict[str, str]:
    return {form.format(name): value for value, names in groups.items() for name in names.split()}


# In text and in formulas alike.
SIGNATURES = _table(
    {
        "": "relax protect nonumber notag qedhere qed xspace begingroup endgroup bgroup egroup allowbreak "
        "displaystyle textstyle scriptstyle hline centering noindent indent maketitle verb unskip ignorespaces "
        "tiny scriptsize footnotesize small normalsize large Large LARGE huge Huge bfseries itshape ttfamily "
        "scshape sffamily rmfamily normalfont em boldmath raggedright raggedleft smallskip medskip bigskip "
        "newpage clearpage tableofcontents endhead endfirsthead endfoot endlastfoot - / @",
        "o": "toprule midrule bottomrule addlinespace linebreak pagebreak nolinebreak displaybreak footnotemark",
        "som": "label tag vspace phantom hphantom vphantom color cellcolor rowcolor cline index "
        "includegraphics bibliography bibliographystyle pagestyle thispagestyle pgfplotsset tikzset date "
        "author address email affiliation keywords subjclass thanks captionsetup lstinputlisting "
        "verbatiminput todo marginpar linespread doi arxiv setstretch",
        "mm": "setlength addtolength setcounter addtocounter fontsize numberwithin markboth",
        "omm": "rule",
        "ommm": "definecolor addcontentsline specialrule",
        "omP": "textcolor colorbox",
        "oP": "smash hyperref",
        "Pm": "texorpdfstring",
    }
)
# In text alone.
TEXT_SIGNATURES = SIGNATURES | _table(
    {
        "": "bf it rm sc tt sf",
        "sm": "hspace",
        "P": "textbf textit textrm textsc textsf texttt textup textsl textnormal emph underline text mbox hbox "
        "fbox centerline enquote uline hl",
        "ooP": "makebox framebox makecell thead shortstack",
        "omP": "rotatebox",
        "moP": "scalebox raisebox",
        "ooomP": "parbox",
        "smmP": "resizebox",
        "omomoP": "multirow",
    }
)
# These print a label that we do not work out, so their key is shown in its place.
REFERENCES = _commands(
    "ref eqref cref Cref autoref pageref nameref cite citep citet citealp citealt citeauthor citeyear "
    "parencite textcite autocite"
)
SYMBOLS = _table(
    {
        "…": "dots ldots textellipsis",
        " ": "quad qquad hfill newline ; : , enspace",
        "§": "S",
        "&": "&",
        "%": "%",
        "_": "_",
        "#": "#",
        "＄": "$",
        "ß": "ss",
        "ø": "o",
        "ł": "l",
        "i": "i",
        "−": "textminus",
        "–": "textendash",
        "×": "texttimes",
        "°": "textdegree",
        "LaTeX": "LaTeX",
    }
) | {"~": " ", "\\ ": " "}
ACCENTS = {
    f"\\{command}": unicodedata.lookup(f"COMBINING {name}")
    for command, name in {
        "'": "ACUTE ACCENT",
        "`": "GRAVE ACCENT",
        '"': "DIAERESIS",
        "^": "CIRCUMFLEX ACCENT",
        "~": "TILDE",
        "H": "DOUBLE ACUTE ACCENT",
        "v": "CARON",
        "c": "CEDILLA",
    }.items()
}
FRACTIONS = _commands("frac dfrac tfrac sfrac nicefrac binom")
EMPHASES = _commands("mathbf boldsymbol bm textbf mathrm text underline")

HEADINGS = ("\\chapter", "\\section", "\\subsection", "\\subsubsection", "\\paragraph")
DISPLAYS = {
    *("equation", "displaymath", "align", "alignat", "flalign", "gather", "multline", "eqnarray"),
    *("math", "dmath", "IEEEeqnarray"),
}
TABULARS = {"tabular": "om", "tabular*": "mom", "tabularx": "mom", "tabulary": "mom", "longtable": "om"}
LISTS = {"itemize", "enumerate", "description"}
FLOATS = {"table": "Table", "figure": "Figure", "wraptable": "Table", "wrapfigure": "Figure"}
THEOREMS = (
    "theorem lemma proposition corollary definition remark example proof conjecture claim fact assumption "
    "hypothesis exercise question problem abstract"
)
# The arguments of other environments, none of which is printed.
ENVIRONMENTS = TABULARS | _table(
    {
        "om": "array subfigure subtable",
        "ooom": "minipage",
        "omom": "wraptable wrapfigure",
        "m": "alignat alignat* alignedat IEEEeqnarray IEEEeqnarray* spacing adjustbox multicols",
        "mm": "adjustwidth list",
        "o": "table table* figure figure* itemize enumerate description tcolorbox algorithm algorithmic",
    },
    "{}",
)
# A paper's style may redefine these, and they keep their meaning.
STRUCTURE = {
    *HEADINGS,
    *REFERENCES,
    *_commands("title author maketitle caption footnote item label par appendix \\"),
    *(
        f"\\{side}{{{name}}}"
        for side in ("begin", "end")
        for name in (*THEOREMS.split(), *FLOATS, *LISTS, *DISPLAYS, *TABULARS, "document")
    ),
}
