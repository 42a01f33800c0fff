"""Keeps a basis of the pattern program and its columns, to return to after a dive."""

from fzn_solver.native.types import Struct
from fzn_solver.packer.patterns.generation import Generation
from fzn_solver.packer.patterns.tallies import Tally


class Snapshot:
    def __init__(self, generation: Generation, slots: list[Tally]) -> None:
        self.slots = tuple(slots)
        columns = generation.columns
        self._program = program = columns.program
        count, rows = program.column_count, program.row_count
        sizes: list[tuple[Struct, str, int]] = [
            (program, "starts places values reduced upper", count + 1),
            (program, "rows entries", int(program.starts[count])),
            (program, "basis", rows),
            (columns, "modes first_item", count + 1),
            (columns, "items", int(columns.first_item[count])),
            (generation, "centre", rows),
        ]
        self._arrays = [
            (getattr(holder, name)[:size], getattr(holder, name)[:size].copy())
            for holder, names, size in sizes
            for name in names.split()
        ]
        inverse = program.inverse.reshape(program.capacity, -1)[:rows, :rows]
        self._arrays.append((inverse, inverse.copy()))
        self._counts = count, rows, program.pivots

    def restore(self) -> None:
        program = self._program
        program.lower[: program.capacity] = program.upper[: program.capacity] = 0
        for target, saved in self._arrays:
            target[:] = saved
        program.column_count, program.row_count, program.pivots = self._counts
