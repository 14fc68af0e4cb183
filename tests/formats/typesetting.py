"""Random formulas, their values, and the many ways in which authors write them. No code is shared with the reader."""

import ast
import operator

import mpmath

mp = mpmath.mp.clone()
mp.dps = 40

VARIABLES = ("x", "y", "n", "theta")
LEAVES = (*VARIABLES, "x", "e", "e", "pi", "1", "2", "2", "3", "5", "12", "0.5")
FUNCTIONS = ("sin", "cos", "ln", "sec", "exp")
SUM, PRODUCT, POWER, ATOM = range(4)
ITALIC = {"x": "𝑥", "y": "𝑦", "n": "𝑛", "e": "𝑒", "pi": "𝜋", "theta": "𝜃"}
RAISED = str.maketrans("0123456789n", "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ")


def formula(rng, depth):
    """A leaf, or a tuple of an operation and its operands."""
    if depth == 0 or rng.random() < 0.12:
        return rng.choice(LEAVES)
    kind = rng.choice([*"++--****//", "^", "^", "neg", "abs", "abs", "root", "f", "f", "rare", "rare"])
    a, b = formula(rng, depth - 1), formula(rng, depth - 1)
    if kind == "rare":
        kind = rng.choice(["floor", "positive", "!", "log", "sum", "2e-1"])
    match kind:
        case "*" if rng.random() < 0.5:
            return ("*", rng.choice(["2", "3", "12"]), b)
        case "^":
            return ("^", a, rng.choice(["2", "3", "n", "12"])) if rng.random() < 0.7 else ("^", "e", b)
        case "root":
            return ("root", a, rng.choice([2, 2, 3, 4, 5]))
        case "f":
            return (rng.choice(FUNCTIONS), a)
        case "2e-1":
            return (rng.choice("+-"), ("*", rng.choice(["2", "3", "12"]), "e"), rng.choice(["1", "2"]))
        case "log":
            return ("log", a, rng.choice(["2", "3", "12", "n"]))
        case "!":
            return ("!", rng.choice(["n", "3", ("*", "2", "n"), ("+", "n", "1")]))
        case "sum":
            return ("sum", (rng.choice("*/+"), a, "k"))
        case "neg" | "abs" | "floor" | "positive":
            return (kind, a)
    return (kind, a, b)


def real(z):
    if not isinstance(z, mp.mpf) or not abs(z) < 1e12 or 0 < abs(z) < 1e-12:
        raise ArithmeticError
    return z


def floor(z):
    if abs(z - mp.nint(z)) < 1e-20:  # rounding could decide
        raise ArithmeticError
    return mp.floor(z)


ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
}
MEANINGS = ARITHMETIC | {
    "neg": operator.neg,
    "abs": abs,
    "floor": floor,
    "positive": lambda z: max(z, mp.mpf(0)),
    "!": mp.factorial,
    "log": mp.log,
    "ln": mp.log,
    "sin": mp.sin,
    "cos": mp.cos,
    "sec": mp.sec,
    "exp": mp.exp,
}


def value(node, point):
    """Raises ArithmeticError where the formula is undefined, or too near to that."""
    if isinstance(node, str):
        return point[node] if node in point else mp.mpf(node)
    if node[0] == "sum":
        return real(sum(value(node[1], point | {"k": mp.mpf(k)}) for k in (1, 2, 3)))
    if node[0] == "root":
        z = value(node[1], point)
        return real(-mp.root(-z, node[2]) if z < 0 and node[2] % 2 else mp.root(z, node[2]))
    return real(MEANINGS[node[0]](*(value(part, point) for part in node[1:])))


PLAIN = {
    name: getattr(mp, name) for name in ("sin", "cos", "exp", "log", "sqrt", "floor", "factorial", "sign")
}
PLAIN |= {"abs": abs, "max": max, "ln": mp.log, "log2": lambda z: mp.log(z, 2)}
PLAIN |= {"cbrt": lambda z: mp.sign(z) * mp.cbrt(abs(z)), "sec": mp.sec, "csc": mp.csc, "cot": mp.cot}
OPERATIONS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


def plain_value(text, point):
    """Python's grammar of arithmetic is that of the plain language."""

    def of(node, point):
        match node:
            case ast.Constant():
                return mp.mpf(repr(node.value))
            case ast.Name():
                return point[node.id]
            case ast.UnaryOp():
                return -of(node.operand, point)
            case ast.BinOp():
                return ARITHMETIC[OPERATIONS[type(node.op)]](of(node.left, point), of(node.right, point))
            case ast.Call(func=ast.Name("sum"), args=[term, index, low, high]):
                steps = range(low.value, high.value + 1)
                return sum(of(term, point | {index.id: mp.mpf(k)}) for k in steps)
        return PLAIN[node.func.id](*(of(argument, point) for argument in node.args))

    for letter, name in {
        "log_2": "log2",
        "^": "**",
        "−": "-",
        "·": "*",
        "×": "*",
        "π": "pi",
        "θ": "theta",
    }.items():
        text = text.replace(letter, name)
    return of(ast.parse(text.strip(), mode="eval").body, point)


class Author:
    """Writes a formula in one style: "latex", "unicode" or "italic". Each piece comes with how tightly it holds."""

    def __init__(self, rng, style):
        self.rng = rng
        self.style = style
        self.latex = style == "latex"

    def pick(self, latex, pasted=()):
        return self.rng.choice(latex if self.latex else pasted)

    def write(self, node):
        text = self.piece(node)[0]
        if self.style == "unicode" and not set(text) & set("²³ⁿ⁺√∛∜⌊|∑"):  # in plain text, 2e+1 is 20
            text = text.replace("e+", "e + ")
        wrappers = ["$%s$", r"\[ %s. \]", r"\(%s\)", r"\begin{align*} &%s \nonumber \end{align*}"]
        return self.pick(wrappers, ["%s"]) % text

    def bracketed(self, text):
        return self.pick(["(%s)", r"\left(%s\right)", r"\bigl( %s \bigr)"], ["(%s)"]) % text

    def held(self, node, level):
        text, holds = self.piece(node)
        return text if holds >= level else self.bracketed(text)

    def argument(self, node):
        """Of a macro or a script. The braces around one token are optional."""
        text = self.piece(node)[0]
        is_token = isinstance(node, str) and (len(node) == 1 or node.isalpha()) and "{" not in text
        return f" {text}" if is_token and self.rng.random() < 0.6 else f"{{{text}}}"

    def leaf(self, name):
        if self.latex:
            return {"pi": r"\pi ", "theta": r"\theta ", "e": self.pick(["e", "e", r"\mathrm{e}"])}.get(
                name, name
            )
        return (ITALIC if self.style == "italic" else {"pi": "π", "theta": "θ"}).get(name, name)

    def piece(self, node):
        if isinstance(node, str):
            return self.leaf(node), ATOM
        kind, a, *rest = node
        minus = self.pick(["-"], ["−"])
        match kind:
            case "+" | "-":
                sign = self.rng.choice(["%s", " %s "]) % ("+" if kind == "+" else minus)
                return self.held(a, SUM) + sign + self.held(rest[0], PRODUCT), SUM
            case "neg":
                return minus + self.held(a, PRODUCT), SUM
            case "*":
                return self.product(a, rest[0]), PRODUCT
            case "/" if self.latex and self.rng.random() < 0.7:
                if self.rng.random() < 0.15:
                    return rf"{{{self.piece(a)[0]} \over {self.piece(rest[0])[0]}}}", POWER
                return self.pick([r"\frac", r"\tfrac", r"\dfrac"]) + self.argument(a) + self.argument(
                    rest[0]
                ), POWER
            case "/":
                return f"{self.held(a, PRODUCT)}/{self.held(rest[0], POWER)}", PRODUCT
            case "^":
                return self.held(a, ATOM) + self.exponent(rest[0]), POWER
            case "abs":
                bars = ["|%s|", r"\left|%s\right|", r"\lvert %s\rvert ", r"\bigl|%s\bigr|", r"\big|%s\big|"]
                return self.pick(bars, ["|%s|"]) % self.piece(a)[0], ATOM
            case "floor":
                floors = [r"\lfloor %s\rfloor ", r"\left\lfloor %s\right\rfloor "]
                return self.pick(floors, ["⌊%s⌋"]) % self.piece(a)[0], ATOM
            case "positive":
                return self.bracketed(self.piece(a)[0]) + self.pick(["^+", "^{+}", "_+"], ["⁺"]), POWER
            case "!":
                return self.held(a, ATOM) + "!", POWER
            case "root":
                return self.root(a, rest[0])
            case "sum":
                head = self.pick(
                    [r"\sum_{k=1}^3 ", r"\sum\limits_{1\le k\le 3}", r"\sum^{3}_{k=1}"], ["∑ₖ₌₁³ "]
                )
                return self.bracketed(head + self.held(a, PRODUCT)), ATOM
            case "log":
                head = rf"\log_{self.argument(rest[0])}" if self.latex else f"log_{rest[0]}"
                return self.application(head, a)
        return self.application(self.pick(["\\"], [""]) + kind, a)

    def product(self, a, b):
        left, right = self.held(a, PRODUCT), self.held(b, PRODUCT)
        # Where the two would run together on the page, no author leaves the sign out.
        runs_together = (left[-1].isdigit() and right[0].isdigit()) or self.is_open(a)
        if runs_together or self.rng.random() < 0.3:
            return left + self.pick([r"\cdot ", r" \times "], [" · ", " × "]) + right
        ends_in_name = left[-1].isalpha() and (
            left[-1].isascii() or (left[-1] in "πθ" and right[0].isdigit())
        )
        needs_space = not self.latex and ends_in_name and right[0].isalnum()
        return left + (" " if needs_space else self.pick(["", "", " ", r"\,"], ["", "", " "])) + right

    def is_open(self, node):
        """Whether it may end in an argument without brackets, which a further letter would join."""
        if isinstance(node, str):
            return False
        return node[0] in (*FUNCTIONS, "log") or (node[0] in "*/" and self.is_open(node[2]))

    def exponent(self, node):
        if self.latex:
            return "^" + self.argument(node)
        if isinstance(node, str) and (node.isdigit() or node == "n"):
            return node.translate(RAISED)
        return f"^({self.piece(node)[0]})"

    def root(self, node, degree):
        if self.latex:
            return r"\sqrt" + (f"[{degree}]" if degree > 2 else "") + self.argument(node), POWER
        if degree == 5:
            size = self.piece(node)[0]
            return f"(sign({size})·abs({size})^(1/5))", ATOM
        radicand = self.leaf(node) if isinstance(node, str) else f"({self.piece(node)[0]})"
        return "√∛∜"[degree - 2] + radicand, POWER

    def application(self, head, node):
        text, holds = self.piece(node)
        is_monomial = node[0] == "*" and all(isinstance(part, str) for part in node[1:]) and text.isalnum()
        is_short = (
            isinstance(node, str) or is_monomial or (holds == POWER and text[0] != "(" and node[0] in "^!/")
        )
        if is_short and not text.startswith(("\\left(", "\\bigl(")) and self.rng.random() < 0.6:
            return f"{head} {text}", POWER
        return head + self.bracketed(text), POWER
