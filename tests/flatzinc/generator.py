"""Random FlatZinc as a list of tokens, and random legal ways to lay it out."""

import re

from fzn_solver.flatzinc.arguments import READABLE

_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|-?\d+\.\d+|-?\w+|::|\.\.|\S')
_GAPS = [" ", "  ", "\t", "\n", "\r\n", ' % a comment; with "quotes\n', "%\r\n", "%é;\n\n"]
_NOTES = [
    "",
    "",
    ":: domain",
    ":: defines_var(X_1)",
    ":: defines_var(x0):: ctx_pos",
    ':: mzn_path("a;b % c \\" = d\\\\")',
    ":: nested([inner(1,[2.5,true]),{1,3},-2..4])",
]
_DOMAINS = ["int", "0..9", "-3..3", "{1,3,4,16}", "2..2", "{}", "-9223372036854775807..5"]
_NAMES = {"v": "x0 x1 x2 x3 n", "b": "p0 p1 yes", "i": "n", "t": "yes", "S": "s"}
_ARRAYS = {"V": "xs weights", "B": "ps truths", "I": "weights", "T": "truths"}
_GRAPH = {0: "[1,2,3]", 1: "[2,2,1]", 4: "1"}
# By constraint and place: the arguments that the reader would refuse if they were random.
_VALID = {
    "stow_diffn": {2: "3"},
    "stow_diffn_nonstrict": {2: "1"},
    "stow_connected": _GRAPH,
    "stow_dreachable": _GRAPH,
}


def _argument(random, shape):
    if shape in _ARRAYS:
        if random.random() < 0.4:
            return random.choice(_ARRAYS[shape].split())
        return "[" + ",".join(_argument(random, shape.lower()) for _ in range(3)) + "]"
    if random.random() < 0.6:
        return random.choice(_NAMES[shape].split())
    if shape == "S":
        return random.choice(["1..4", "{}", "{5,2,3}", "3..2", "-infinity..2", "1..infinity"])
    return random.choice(["true", "false"]) if shape in "bt" else str(random.randrange(300))


def random_flatzinc(random, constraints=12):
    """A valid model, laid out as MiniZinc would write it."""
    notes = ["", ":: output_var", " ::var_is_introduced :: is_defined_var", _NOTES[5], _NOTES[6]]
    lines = [
        "predicate stow_table(array [int] of var int: x,array [int] of int: rows)",
        f"int: n = {random.randrange(20)}",
        "bool: yes = true",
        "float: ratio = -0.5",
        "set of int: s = {1,2,7}",
        "array [1..2] of set of int: sets = [1..2,{4,6}]",
        "array [1..3] of int: weights = [4,0,17]",
        "array [1..3] of bool: truths = [true,false,yes]",
        *(f"var {random.choice(_DOMAINS)}: x{i}{random.choice(notes)}" for i in range(3)),
        f"var {random.choice(_DOMAINS)}: x3:: output_var = {random.choice(['x0', '3', 'n'])}",
        f"var bool: p0{random.choice(notes)}",
        f"var bool: p1:: output_var = {random.choice(['p0', 'false'])}",
        "array [1..3] of var 0..8: xs:: output_array([1..1,-1..1]) = [x2,5,x1]",
        "array [1..3] of var bool: ps ::var_is_introduced  = [p0,true,p1]",
        "array [1..0] of var int: none:: output_array([1..2,1..0]) = []",
    ]
    for name in random.choices(sorted(READABLE), k=constraints):
        valid, shapes = _VALID.get(name, {}), enumerate(READABLE[name])
        arguments = ",".join(valid.get(at) or _argument(random, shape) for at, shape in shapes)
        lines.append(f"constraint {name}({arguments}){random.choice(_NOTES)}")
    search = random.choice(
        [
            "",
            f":: int_search({_argument(random, 'V')},first_fail,indomain_split,complete)",
            ":: seq_search([bool_search(ps,input_order,indomain_max,complete),unheard_of(3)])",
            ":: restart_geometric(1.5,100):: warm_start_array([warm_start([x0,x1],[1,2])])",
        ]
    )
    lines.append(f"solve {search} {random.choice(['satisfy', 'minimize x1', 'maximize n'])}")
    return "".join(line + ";\n" for line in lines)


def _respelled(random, token):
    if not re.fullmatch(r"-?\d+", token):
        return token
    return random.choice([str, hex, oct, "{:03d}".format])(int(token))


def random_layout(random, text, rate):
    """The same model, with blanks, comments and number bases changed at this rate a token."""
    pieces = ["\ufeff"] if random.random() < 0.3 else []
    end = 0
    for token in _TOKEN.finditer(text):
        gap, end = text[end : token.start()], token.end()
        if gap == "\n":
            gap = random.choice(["\n", "\n", "\r\n", ""])
        is_changed = random.random() < rate
        pieces.append(random.choice(_GAPS) if is_changed else gap)
        pieces.append(_respelled(random, token[0]) if is_changed else token[0])
    return "".join(pieces) + random.choice(["", "\n", "% no line end"])


def damaged(random, text):
    """The text with one token dropped, doubled or replaced, or cut short."""
    tokens = list(_TOKEN.finditer(text))
    start, end = random.choice(tokens).span()
    if random.random() < 0.1:
        return text[: random.randrange(len(text))]
    strays = ["var", "%", '"', "\0", "é", "9" * 19, "1e5", "-", "[", "x0[1]", "xs[2]", ",", "\x1c"]
    new = random.choice(["", 2 * text[start:end], random.choice(tokens)[0], random.choice(strays)])
    return text[:start] + new + text[end:]


def reshaped(random, text):
    """The text with some numbers of its constraints made extreme, and some arrays resized."""

    def number(match):
        edges = [0, 1, 2, 3, 64, 2**31, 2**32, 2**53, 2**62, 2**63 - 2]
        return str(random.choice(edges) * random.choice([1, 1, -1]) if is_extreme() else match[0])

    def is_extreme():
        return random.random() < 0.5

    def array(match):
        return "[" + ",".join(random.choices(match[1].split(","), k=length)) + "]"

    length = random.choice([0, 1, 2, 3, 3, 3, 4, 9])
    head, keyword, tail = text.partition("constraint")
    tail = re.sub(r"(?<=[(,\[])\d+(?=[,)\]])", number, tail)
    tail = re.sub(r"\[([\w,-]+)\]", lambda m: array(m) if random.random() < 0.8 else m[0], tail)
    return head.replace("{}", "1..3") + keyword + tail
