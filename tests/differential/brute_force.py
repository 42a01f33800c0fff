"""All the solutions of a growing model, by trying every value against the definitions."""

from itertools import compress, repeat

from fzn_solver.model.relations import RELATIONS
from fzn_solver.model.signatures import SIGNATURES


class Solutions:
    """One column of values for each variable, and one row for each solution so far."""

    def __init__(self):
        self.columns = []
        self.count = 1

    def add_variable(self, domain):
        self.columns = [column * len(domain) for column in self.columns]
        self.columns.append([value for value in domain for _ in range(self.count)])
        self.count *= len(domain)

    def evaluate(self, function, shapes, arguments):
        """The function's value in each row."""
        streams = map(self._stream, shapes, arguments)
        return list(map(function, *streams))

    def require(self, name, arguments):
        self.keep(self.evaluate(RELATIONS[name], SIGNATURES[name], arguments))

    def keep(self, wanted):
        if not all(wanted):
            self.columns = [list(compress(column, wanted)) for column in self.columns]
            self.count = sum(wanted)

    def rows(self, variables):
        return list(self._stream("V", variables))

    def _stream(self, shape, argument):
        if shape in "vb":
            return self.columns[argument]
        if shape in "VB" and argument:
            return zip(*(self.columns[variable] for variable in argument), strict=True)
        return repeat(() if shape in "VB" else argument, self.count)
