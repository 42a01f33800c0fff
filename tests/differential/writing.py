"""Writes a draft as FlatZinc, spelling each thing in one of its legal ways at random."""

from fzn_solver.model.signatures import SIGNATURES
from fzn_solver.native.intrinsics import INFINITY


def set_text(ranges):
    if len(ranges) == 1:
        return f"{ranges[0][0]}..{ranges[0][1]}"
    values = (str(value) for first, last in ranges for value in range(first, last + 1))
    return "{" + ",".join(values) + "}"


def domain_text(draft, variable):
    model = draft.model
    if variable in draft.booleans:
        return "bool"
    if model.upper[variable] == INFINITY:
        return "int"
    return set_text(model.ranges.get(variable, [(model.lower[variable], model.upper[variable])]))


def literal(value, is_boolean):
    return ("true" if value else "false") if is_boolean else str(value)


def written_variables(draft):
    skipped = draft.constants | draft.unwritten
    return [variable for variable in range(len(draft.planted)) if variable not in skipped]


def output_variables(draft):
    """Those whose values are compared. Each is named `x` and its number."""
    hidden = draft.model.auxiliary - {draft.model.objective}
    hidden -= {variable for phase in draft.model.phases for variable in phase.variables}
    return [variable for variable in written_variables(draft) if variable not in hidden]


class _Writer:
    def __init__(self, draft, variety):
        self.draft = draft
        self.variety = variety
        self.parameters, self.variables, self.arrays, self.constraints = [], [], [], []
        self.names = {}

    def is_unusual(self):
        return self.variety and self.draft.chance(self.variety)

    def declare(self, variable, is_output):
        draft, name = self.draft, f"x{variable}"
        self.names[variable] = [name]
        domain = domain_text(draft, variable)
        notes = " :: output_var" * is_output
        if variable in draft.model.auxiliary:
            notes += " :: var_is_introduced :: is_defined_var"
        kind = "bool" if domain == "bool" else "int"
        if self.is_unusual():
            one, other = draft.rng.sample([kind, domain], 2)
            self.variables += [
                f"var {one}: y{variable};",
                f"var {other}: {name}{notes} = y{variable};",
            ]
            self.names[variable].append(f"y{variable}")
        elif self.is_unusual():
            self.variables += [f"var {domain}: {name}{notes};", f"var {kind}: y{variable};"]
            self.constraints.append(f"constraint {kind}_eq({name},y{variable});")
            self.names[variable].append(f"y{variable}")
        elif domain != kind and self.is_unusual():
            self.variables.append(f"var int: {name}{notes};")
            self.confine(variable, name, domain)
        else:
            self.variables.append(f"var {domain}: {name}{notes};")

    def confine(self, variable, name, domain):
        """Gives an unbounded variable its domain by constraints."""
        low, high = self.draft.model.lower[variable], self.draft.model.upper[variable]
        if "{" in domain or self.draft.chance(0.3):
            calls = [f"set_in({name},{domain})"]
        elif self.draft.chance(0.5):
            calls = [f"int_le({low},{name})", f"int_le({name},{high})"]
        else:
            calls = [f"int_lin_le([-1],[{name}],{-low})", f"int_lin_le([1],[{name}],{high})"]
        self.constraints += [f"constraint {call};" for call in calls]

    def term(self, variable):
        if variable not in self.draft.constants:
            return self.draft.rng.choice(self.names[variable])
        is_boolean = variable in self.draft.booleans
        text = literal(self.draft.planted[variable], is_boolean)
        if not self.is_unusual():
            return text
        kind, name = (
            "bool" if is_boolean else "int",
            f"k{len(self.parameters) + len(self.variables)}",
        )
        if self.draft.chance(0.5):
            self.parameters.append(f"{kind}: {name} = {text};")
        else:
            self.variables.append(f"var {kind}: {name} = {text};")
        return name

    def argument(self, shape, argument):
        if shape in "vb":
            return self.term(argument)
        if shape in "it":
            return literal(argument, shape == "t")
        if shape == "S":
            return set_text(argument)
        text = "[" + ",".join(self.argument(shape.lower(), item) for item in argument) + "]"
        if not self.is_unusual():
            return text
        kind = {"V": "var int", "B": "var bool", "I": "int", "T": "bool"}[shape]
        name = f"a{len(self.parameters) + len(self.arrays)}"
        section = self.arrays if shape in "VB" else self.parameters
        section.append(f"array [1..{len(argument)}] of {kind}: {name} = {text};")
        return name

    def annotations(self):
        model = self.draft.model
        phases = [
            f"{'bool' if set(variables) & self.draft.booleans else 'int'}_search("
            f"{self.argument('B' if set(variables) & self.draft.booleans else 'V', variables)},"
            f"{variable_choice},{value_choice},complete)"
            for variables, variable_choice, value_choice in model.phases
        ]
        notes = [f"seq_search([{','.join(phases)}])"] if len(phases) > 1 else phases
        if model.restart:
            schedule, scale, base = model.restart
            arguments = {"none": "", "geometric": f"({base},{scale})"}.get(schedule, f"({scale})")
            notes.append(f"restart_{schedule}{arguments}")
        if model.warm_start:
            variables, values = zip(*model.warm_start, strict=True)
            notes.append(
                f"warm_start({self.argument('V', variables)},{self.argument('I', values)})"
            )
        if model.relaxation:
            variables, kept = model.relaxation
            notes.append(f"relax_and_reconstruct({self.argument('V', variables)},{kept})")
        return "".join(f" :: {note}" for note in notes)


def flatzinc_text(draft):
    writer, model = _Writer(draft, draft.rng.choice([0, 0.05, 0.2])), draft.model
    outputs = set(output_variables(draft))
    for variable in written_variables(draft):
        writer.declare(variable, variable in outputs)
    for name, arguments in model.constraints:
        texts = map(writer.argument, SIGNATURES[name], arguments)
        writer.constraints.append(f"constraint {name}({','.join(texts)});")
    draft.rng.shuffle(writer.constraints)
    objective = "" if model.objective is None else " " + writer.term(model.objective)
    solve = f"solve{writer.annotations()} {model.goal}{objective};"
    sections = writer.parameters + writer.variables + writer.arrays + writer.constraints
    return "\n".join([*sections, solve, ""])
