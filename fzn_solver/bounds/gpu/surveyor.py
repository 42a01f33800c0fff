"""`best_bound` on the GPU."""

from fzn_solver.bounds.gpu.device import GpuError, Kernel
from fzn_solver.bounds.gpu.launch import (
    BLOCKS,
    RESULT,
    THREADS,
    launch_words,
    read_launch,
    write_launch,
)
from fzn_solver.bounds.instances import Residue
from fzn_solver.bounds.survey import Survey


class GpuSurveyor:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._kernel = Kernel("dff_bound", launch_words(survey))

    def best_bound(self, residue: Residue, known: int, limit: int) -> int:
        """Needs `known >= residue.room_count`. A bound above `limit` comes back as `limit + 1`."""
        words = self._kernel.words
        sent = write_launch(self._survey, residue, known, limit, words)
        if words[BLOCKS] > 0:
            self._kernel.run(int(words[BLOCKS]), THREADS, sent, RESULT + 1)
        if not read_launch(self._survey, residue, words):
            raise GpuError("the GPU gave a bound that the CPU could not confirm")
        return self._survey.scan.bound
