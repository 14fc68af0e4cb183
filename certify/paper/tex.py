"""The tokens that TeX would go on to set: with files read in, macros expanded and false branches left out.

Where only TeX could tell which branch is printed, both are read, and `veil` says so.
"""

import operator
import re
from collections.abc import Callable
from pathlib import Path

from ..base.project import Project
from ..formats.notation import spellings
from ..trusted.limits import quote
from . import commands
from .macros import DEFINERS, UNTOLD, Macro, next_name
from .model import Spot
from .tokens import END, Stream, Token, spelt

# Those that begin as a conditional does, and have no \fi.
_NOT_CONDITIONAL = re.compile(
    r"\\if(f|thenelse|toggle|bool.*|(un)?def(?!ined).*|cs(?!name).+|str.+|blank|num.+|dim.+)"
)
_UNTOLD_CONDITIONAL = Macro(("\\ifuntold",), is_built_in=True)
_COMPARISONS = {"=": operator.eq, "<": operator.lt, ">": operator.gt}


class Expander:
    def __init__(self, path: Path, project: Project) -> None:
        self.stream = Stream(path, project)
        self.is_in_preamble = False
        self._macros: dict[str, Macro] = {}
        self._groups: list[dict[str, Macro | None]] = []  # for each, what its definitions have replaced
        self._conditionals: list[
            str
        ] = []  # for each open one: its name if both branches are read, or else ""
        self._veils: list[str] = []  # those names alone
        self._included: set[str] | None = None  # by \includeonly
        self._actions: dict[str, Callable[[str, Spot], object]] = {
            **dict.fromkeys(DEFINERS, self._define),
            **dict.fromkeys(("\\input", "\\include", "\\subfile", "\\import", "\\subimport"), self._input),
            **dict.fromkeys(("\\usepackage", "\\RequirePackage"), self._use_package),
            **dict.fromkeys(("\\makeatletter", "\\makeatother"), self._set_at),
            "\\includeonly": self._include_only,
            "\\endinput": lambda *_: self.stream.end_file(),
            "\\excludecomment": lambda *_: self.stream.unprinted.add(spelt(self.stream.argument())),
            "\\global": self._global,
            "\\let": self._let,
            "\\newif": self._new_conditional,
            **dict.fromkeys(("\\setboolean", "\\setbool", "\\booltrue", "\\boolfalse"), self._set_boolean),
            "\\unless": self._unless,
            "\\ifthenelse": self._if_then_else,
            "\\else": self._else,
            "\\fi": self._fi,
        }
        self._is_global = False

    @property
    def veil(self) -> str:
        return self._veils[-1] if self._veils else ""

    def take(self) -> Token:
        while True:
            text, spot = token = self.stream.take()
            if text[:1] != "\\":
                if text in ("{", "}"):
                    self.group(text == "{")
                return token
            if (macro := self._macros.get(text)) and not self.stream.is_in_package:
                if not macro.is_built_in:
                    self._expand(text, macro, spot)
                    continue
                text = str(macro.body[0])
            if text in self._actions:
                self._actions[text](text, spot)
            elif self._is_conditional(text):
                self._if(text, spot)
            else:
                if text.startswith(("\\begin", "\\end{", "\\endgroup", "\\bgroup", "\\egroup")):
                    self.group(text[1] == "b")
                return text, spot

    # Macros

    def _expand(self, name: str, macro: Macro, spot: Spot) -> None:
        if macro.is_starred:
            self.stream.skip("*")
        arguments = []
        for default in macro.defaults:
            given = self.stream.argument() if default is None else self.stream.option()
            arguments.append([(str(text), spot) for text in default or ()] if given is None else given)
        tokens: list[Token] = []
        for part in macro.body:
            tokens += arguments[part] if isinstance(part, int) else [(part, spot)]
        if name.startswith("\\begin{"):
            tokens.insert(0, ("\\begingroup", spot))
        elif name.startswith("\\end{"):
            tokens.append(("\\endgroup", spot))
        self.stream.push(tokens, name)

    def group(self, opens: bool) -> None:
        if opens:
            self._groups.append({})
            return
        for name, macro in (self._groups.pop() if self._groups else {}).items():
            if macro:
                self._macros[name] = macro
            else:
                self._macros.pop(name, None)

    def _set(self, name: str, macro: Macro, is_global: bool = False) -> None:
        """A style may rebuild \\section or \\caption, and they keep their meaning."""
        if name in commands.STRUCTURE or name in self._actions or not name.startswith("\\"):
            return
        if self._groups and not (is_global or self._is_global):
            self._groups[-1].setdefault(name, self._macros.get(name))
        self._is_global = False
        is_conditional = macro.is_built_in and self._is_conditional(str(macro.body[0]))
        untold = _UNTOLD_CONDITIONAL if is_conditional else UNTOLD
        self._macros[name] = untold if self.veil else macro

    def _global(self, name: str, spot: Spot) -> None:
        self._is_global = self.stream.peek() in ("\\def", "\\edef", "\\let")

    def _define(self, definer: str, spot: Spot) -> None:
        for name, macro in DEFINERS[definer](self.stream):
            is_known = name in self._macros or name[1:] in spellings.COMMANDS
            if definer.lower().startswith("\\provide") and is_known:
                continue
            is_expanded_now = definer in ("\\edef", "\\xdef") and any(p in self._macros for p in macro.body)
            is_clash = definer == "\\newcommand" and self._macros.get(name, macro) != macro
            self._set(name, UNTOLD if is_expanded_now or is_clash else macro, definer in ("\\gdef", "\\xdef"))

    def _let(self, _: str, spot: Spot) -> None:
        name = next_name(self.stream)
        self.stream.skip("=")
        other = self.stream.take_solid()[0]
        self._set(name, self._macros.get(other) or Macro((other or "\\relax",), is_built_in=True))

    def _set_at(self, name: str, spot: Spot) -> None:
        self.stream.has_at = name == "\\makeatletter"

    def expanded(self, tokens: list[Token]) -> str:
        """Of a file's name or a condition, which may hold macros."""
        for _ in range(10):
            done: list[Token] = []
            for text, spot in tokens[:1000]:
                macro = self._macros.get(text)
                is_plain = macro and not macro.defaults
                done += [(str(part), spot) for part in macro.body] if macro and is_plain else [(text, spot)]
            if done == tokens:
                break
            tokens = done
        return spelt(tokens)

    # Files

    def _input(self, command: str, spot: Spot) -> None:
        if self.stream.skip("{"):
            tokens = self.stream.until("}")
        else:
            tokens = []
            while self.stream.peek()[:1] not in (" ", "\\", "}", END):
                tokens.append(self.stream.take())
        if command.endswith("import"):
            tokens += [("/", spot), *self.stream.argument()]
        name = self.expanded(tokens).strip('"')
        if command == "\\include" and self._included is not None and name not in self._included:
            return
        if path := self.stream.find(name, spot, ".tex", ""):
            self.stream.open(path)
        elif self.is_in_preamble or self.veil or name.endswith(".bbl"):
            self.stream.warn(spot, f"there is no file {quote(name, 200)}, so it is passed over")
        else:
            spot.fail(f"there is no file {quote(name, 200)}: names start from the folder of the main file")

    def _include_only(self, _: str, spot: Spot) -> None:
        self._included = {name.strip() for name in self.expanded(self.stream.argument()).split(",")}

    def _use_package(self, _: str, spot: Spot) -> None:
        """A package beside the paper holds its macros. Of such a file, only the definitions are read."""
        self.stream.option()
        first, *others = self.expanded(self.stream.argument()).split(",")
        if others:
            self.stream.push([(text, spot) for text in ("\\usepackage", "{", ",".join(others), "}")], first)
        if (path := self.stream.find(first.strip(), spot, ".sty")) and not self.stream.is_in_package:
            self.stream.open(path)

    # Conditionals

    def _is_conditional(self, text: str) -> bool:
        return text.startswith("\\if") and not _NOT_CONDITIONAL.fullmatch(text)

    def _new_conditional(self, _: str, spot: Spot) -> None:
        name = self.stream.take_solid()[0]
        self._macros[name] = Macro(("\\iffalse",), is_built_in=True)
        for truth in ("true", "false"):
            self._macros[f"\\{name[3:]}{truth}"] = Macro(("\\let", name, f"\\if{truth}"))

    def _set_boolean(self, command: str, spot: Spot) -> None:
        name = spelt(self.stream.argument())
        truth = command[5:] if command.startswith("\\bool") else self.expanded(self.stream.argument())
        conditional = f"\\if{truth}" if truth in ("true", "false") else "\\ifuntold"
        self._set(f"\\if{name}", Macro((conditional,), is_built_in=True))

    def _unless(self, _: str, spot: Spot) -> None:
        self.stream.take_solid()
        self._if("\\ifuntold", spot)

    def _truth(self, name: str) -> bool | None:
        if name in ("\\iftrue", "\\iffalse"):
            return name == "\\iftrue"
        if name == "\\if" and self.stream.peek() == "0":  # a common way to comment out
            self.stream.take()
            return False
        if name == "\\ifdefined":
            return True if self._macros.get(self.stream.take_solid()[0], UNTOLD) is not UNTOLD else None
        if name == "\\ifnum":
            left, relation, right = (self.expanded([self.stream.take_solid()]) for _ in range(3))
            is_plain = re.fullmatch("[0-9]{1,9} [0-9]{1,9}", f"{left} {right}")
            may_go_on = self.expanded([(self.stream.peek(), self.stream.spot)])[:1].isdigit()
            if relation in _COMPARISONS and is_plain and not may_go_on:
                return bool(_COMPARISONS[relation](int(left), int(right)))
        if name == "\\ifx":
            self.stream.take_solid()
            self.stream.take()
        return None

    def _if(self, name: str, spot: Spot) -> None:
        truth = self._truth(name)
        if truth is None:
            self._conditionals.append(name)
            self._veils.append(name)
        elif truth or self._pass_over(spot, "\\else", "\\fi") == "\\else":
            self._conditionals.append("")

    def _else(self, _: str, spot: Spot) -> None:
        if self._conditionals[-1:] == [""]:
            self._pass_over(spot, "\\fi")
            self._conditionals.pop()

    def _fi(self, _: str, spot: Spot) -> None:
        if self._conditionals and self._conditionals.pop():
            self._veils.pop()

    def _pass_over(self, spot: Spot, *ends: str) -> str:
        depth = 0
        while True:
            text = self.stream.take()[0]
            if macro := self._macros.get(text):
                text = str(macro.body[0]) if macro.is_built_in and macro is not UNTOLD else text
                if not macro.is_built_in:
                    continue
            if text in ends and not depth:
                return text
            if text == END:
                spot.fail("this conditional has no \\fi, so the file is damaged or cut short")
            depth += self._is_conditional(text) - (text == "\\fi")

    def _if_then_else(self, name: str, spot: Spot) -> None:
        test, yes, no = (self.stream.argument() for _ in range(3))
        equal = re.fullmatch(r"(\\not )?\\equal \{(.*?)\}\{(.*)\}", self.expanded(test))
        is_one_test = equal and not re.search(r"\\(?:equal|AND|OR|and|or) ", equal[2] + equal[3])
        if equal and is_one_test and ("\\" not in equal[2] + equal[3] or "" in (equal[2], equal[3])):
            self.stream.push(yes if (equal[2] == equal[3]) != bool(equal[1]) else no, name)
        else:
            self.stream.push([("\\ifuntold", spot), *yes, (" ", spot), *no, ("\\fi", spot)], name)
