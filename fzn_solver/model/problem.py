"""Variables, constraints, objective and search, as plain data.

A variable is an index into `Model.lower` and `Model.upper`. A Boolean is a variable over 0..1,
and a constant in a variable's place is a variable with one value.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

from fzn_solver.native.intrinsics import INFINITY

if TYPE_CHECKING:
    from fzn_solver.model.scaling import Form, Scaling

# Sorted, disjoint, non-adjacent (first, last) pairs.
Ranges: TypeAlias = tuple[tuple[int, int], ...]
Goal: TypeAlias = Literal["satisfy", "minimize", "maximize"]

VARIABLE_CHOICES = (
    "input_order",
    "first_fail",
    "anti_first_fail",
    "smallest",
    "largest",
    "occurrence",
    "most_constrained",
    "max_regret",
    "dom_w_deg",
    "impact",
)
VALUE_CHOICES = (
    "indomain_min",
    "indomain_max",
    "indomain_middle",
    "indomain_median",
    "indomain",
    "indomain_random",
    "indomain_split",
    "indomain_split_random",
    "indomain_reverse_split",
    "indomain_interval",
    "outdomain_min",
    "outdomain_max",
    "outdomain_median",
    "outdomain_random",
)


class Constraint(NamedTuple):
    """A call whose arguments have the shapes that `signatures.SIGNATURES` gives for its name.

    Constraints may share a list, so nothing changes one in place.
    """

    name: str
    arguments: tuple[Any, ...]


class Phase(NamedTuple):
    """One `int_search` or `bool_search`."""

    variables: list[int]
    variable_choice: str = "input_order"
    value_choice: str = "indomain_min"


class Restart(NamedTuple):
    schedule: Literal["none", "constant", "linear", "geometric", "luby"]
    scale: int = 100
    base: float = 1.5


class Relaxation(NamedTuple):
    """`relax_and_reconstruct`: the percentage of these variables that keep their values."""

    variables: list[int]
    percentage_kept: int


class Output(NamedTuple):
    """A name to print. A scalar has one variable and no index sets."""

    name: str
    variables: list[int]
    is_boolean: bool
    index_sets: tuple[tuple[int, int], ...] | None
    floats: "list[Form] | None" = None  # If it is a float: what to print, over those variables.


@dataclass
class Model:
    # -INFINITY and INFINITY mean that there is no bound. Every value lies strictly between them.
    lower: list[int] = field(default_factory=list)
    upper: list[int] = field(default_factory=list)
    # The domains that have holes. A value must lie in these ranges and within the bounds.
    ranges: dict[int, Ranges] = field(default_factory=dict)
    # Variables that a constraint defines or MiniZinc introduced: search leaves them until last.
    auxiliary: set[int] = field(default_factory=set)
    constraints: list[Constraint] = field(default_factory=list)
    goal: Goal = "satisfy"
    objective: int | None = None
    phases: list[Phase] = field(default_factory=list)
    restart: Restart | None = None
    warm_start: list[tuple[int, int]] = field(default_factory=list)  # (variable, value)
    relaxation: Relaxation | None = None
    outputs: list[Output] = field(default_factory=list)
    constants: dict[int, int] = field(default_factory=dict)  # value -> the variable fixed to it
    scaling: "Scaling | None" = None  # If the model was written with floats.

    def add_variable(self, lower: int = -INFINITY, upper: int = INFINITY) -> int:
        self.lower.append(lower)
        self.upper.append(upper)
        return len(self.lower) - 1

    def constant(self, value: int) -> int:
        if value not in self.constants:
            self.constants[value] = self.add_variable(value, value)
        return self.constants[value]

    def add_constraint(self, name: str, *arguments: Any) -> None:
        self.constraints.append(Constraint(name, arguments))
