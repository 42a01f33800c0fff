"""Random models with floats: as FlatZinc, as MiniZinc, and as functions of exact fractions."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from itertools import product
from random import Random
from typing import NamedTuple

RELATIONS = {"le": "<=", "lt": "<", "eq": "=", "ne": "!="}


class Node(NamedTuple):
    flat: str  # A FlatZinc name or literal.
    text: str  # A MiniZinc expression.
    value: Callable  # Of the values of the integer variables.


class RandomModel:
    """With `wide`, numbers have up to 13 digits and span 30 orders of magnitude."""

    def __init__(self, seed, wide=False):
        self.random = random = Random(seed)
        self.wide = wide
        self.declarations, self.constraints = [], []
        starts = [random.randint(-2, 1) for _ in range(3)]
        self.domains = [range(start, start + random.randint(2, 4)) for start in starts]
        self.domains.append(range(1, 4))  # Safe as an index and as a divisor.
        self.integers = [self._integer(place) for place in range(4)]
        self.required = [self._requirement() for _ in range(random.randint(1, 2))]
        self.shown = self._expression(3)
        self.goal = random.choice(["satisfy", "minimize", "maximize"])

    def _declare(self, kind):
        name = f"t{len(self.declarations)}"
        self.declarations.append(f"var {kind}: {name} :: var_is_introduced;")
        return name

    def _post(self, name, *arguments):
        texts = [f"[{','.join(x)}]" if isinstance(x, list) else x for x in arguments]
        self.constraints.append(f"constraint {name}({','.join(texts)});")

    def _integer(self, place):
        self._post("int2float", f"x{place}", name := self._declare("float"))
        return Node(name, f"int2float(x{place})", operator.itemgetter(place))

    def _constant(self):
        random = self.random
        digits = random.choice([-1, 1, 1]) * random.randint(1, 12)
        text = f"{digits}e{random.choice([-1, -1, -2, 0])}"
        if self.wide and random.random() < 0.6:
            text = f"{digits * random.choice([1, 81_234_567_891])}e{random.randint(-15, 4)}"
        number = noisy = float(text)
        if not self.wide and random.random() < 0.3:
            noisy = math.nextafter(number, random.choice([-math.inf, math.inf]))
        return Node(repr(noisy), f"({number!r})", lambda _: Fraction(text))

    def _call(self, name, arguments, text, function, operands):
        """`None` among the arguments is the place of the result."""
        result = self._declare("float")
        self._post(name, *[result if argument is None else argument for argument in arguments])
        return Node(result, text, lambda x: function(*[each.value(x) for each in operands]))

    def _expression(self, depth):
        random = self.random
        if depth == 0 or random.random() < 0.15:
            return self._constant() if random.random() < 0.25 else random.choice(self.integers)
        kind = random.choice(["sum"] * 3 + ["max", "min", "abs", "*", "/", "element", "if"])
        parts = [self._expression(depth - 1) for _ in range(random.randint(2, 3))]
        first, second = parts[:2]
        flats, texts = [x.flat for x in parts], ", ".join(x.text for x in parts)
        if kind == "sum":
            return self._sum(parts)
        if kind == "if":
            return self._conditional(self._comparison(depth - 1, "_reif"), first, second)
        if kind == "element":
            return self._element(depth)
        if kind == "abs":
            return self._call("float_abs", [first.flat, None], f"abs({first.text})", abs, [first])
        if kind in ("max", "min"):
            call = (f"array_float_{kind}imum", [None, flats])
            call = (f"float_{kind}", [*flats, None]) if len(parts) == 2 else call
            return self._call(*call, f"{kind}([{texts}])", max if kind == "max" else min, parts)
        if kind == "/":
            second = random.choice([self._constant(), self.integers[3], self._element(0)])
        name, function = ("times", operator.mul) if kind == "*" else ("div", operator.truediv)
        text, operands = f"({first.text} {kind} {second.text})", [first, second]
        arguments = [first.flat, second.flat, None]
        return self._call(f"float_{name}", arguments, text, _exactly(function), operands)

    def _sum(self, parts):
        weights, offset = [self._constant() for _ in parts], self._constant()
        pairs = list(zip(weights, parts, strict=True))
        text = " + ".join(f"{weight.text} * {part.text}" for weight, part in pairs)
        result = self._declare("float")
        factors, terms = [x.flat for x in weights], [x.flat for x in parts]
        self._post("float_lin_eq", [*factors, "-1.0"], [*terms, result], offset.flat)
        return Node(
            result,
            f"({text} - {offset.text})",
            lambda x: sum(w.value(x) * part.value(x) for w, part in pairs) - offset.value(x),
        )

    def _element(self, depth):
        is_fixed = depth == 0 or self.random.random() < 0.5
        parts = [self._constant() if is_fixed else self._expression(depth - 1) for _ in range(3)]
        name = "array_float_element" if is_fixed else "array_var_float_element"
        text = f"[{', '.join(part.text for part in parts)}][x3]"
        arguments, operands = ["x3", [x.flat for x in parts], None], [self.integers[3], *parts]
        return self._call(name, arguments, text, lambda *values: values[values[0]], operands)

    def _conditional(self, test, first, second):
        result, taken, other = map(self._declare, ["float", "bool", "bool"])
        suffix = self.random.choice(["_reif", "_imp"])
        self._post(f"float_eq{suffix}", result, first.flat, taken)
        self._post(f"float_eq{suffix}", second.flat, result, other)
        self._post("bool_clause", [taken], [test.flat])
        self._post("bool_clause", [test.flat, other], [])
        text = f"(if {test.text} then {first.text} else {second.text} endif)"
        return Node(result, text, lambda x: (first if test.value(x) else second).value(x))

    def _comparison(self, depth, suffix):
        random = self.random
        relation = random.choice(["le", "le", "lt", "eq", "ne"])
        left, right = self._expression(depth), self._expression(depth - 1 if depth else 0)
        # A value that the left side takes makes a tie, which is where rounding would show.
        tie = Fraction(left.value([random.choice(domain) for domain in self.domains]))
        if random.random() < 0.6 and Fraction(f"{float(tie):.12g}") == tie:
            right = Node(repr(float(tie)), f"({float(tie)!r})", lambda _: tie)
        truth = [self._declare("bool")] if suffix else []
        if random.random() < 0.5:
            self._post(f"float_{relation}{suffix}", left.flat, right.flat, *truth)
        else:
            sides = [left.flat, right.flat]
            self._post(f"float_lin_{relation}{suffix}", ["0.3", "-0.3"], sides, "0.0", *truth)
        holds = getattr(operator, relation)
        text = f"({left.text} {RELATIONS[relation]} {right.text})"
        return Node("".join(truth), text, lambda x: holds(left.value(x), right.value(x)))

    def _requirement(self):
        if self.random.random() < 0.5:
            return self._comparison(2, "")
        left = self._comparison(2, self.random.choice(["_reif", "_imp"]))
        right = self._comparison(1, "_reif")
        self._post("bool_clause", [left.flat], [right.flat])
        return Node(
            "", f"{right.text} -> {left.text}", lambda x: left.value(x) or not right.value(x)
        )

    def _frame(self, annotation, lines):
        header = [f"var {d[0]}..{d[-1]}: x{i}{annotation};" for i, d in enumerate(self.domains)]
        goal = self.goal if self.goal == "satisfy" else f"{self.goal} shown"
        return "\n".join([*header, *lines, f"solve {goal};\n"])

    def flatzinc(self):
        constraints = Random(0).sample(self.constraints, len(self.constraints))
        shown = f"var float: shown :: output_var = {self.shown.flat};"
        return self._frame(" :: output_var", [*self.declarations, shown, *constraints])

    def minizinc(self):
        lines = [f"constraint {each.text};" for each in self.required]
        lines.append(f"var float: shown :: add_to_output = {self.shown.text};")
        return self._frame(" :: add_to_output", lines)

    def solutions(self):
        """The value that is shown, for each assignment that satisfies the model."""
        return {
            values: Fraction(self.shown.value(values))
            for values in product(*self.domains)
            if all(each.value(values) for each in self.required)
        }


def _exactly(function):
    return lambda left, right: function(Fraction(left), right)
