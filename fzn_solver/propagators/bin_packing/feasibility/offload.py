"""Chooses the device for the DFF surveys of one packing. The search is the same on either."""

import threading
import time
from typing import TYPE_CHECKING

from fzn_solver.bounds.feasibility import Feasibility
from fzn_solver.bounds.instances import Residue
from fzn_solver.bounds.survey import best_bound
from fzn_solver.engine.builder import Builder
from fzn_solver.engine.growth import host_callback
from fzn_solver.native.types import zeros

if TYPE_CHECKING:
    from fzn_solver.bounds.gpu.surveyor import GpuSurveyor

# In engine work. Estimates, as no device was at hand: a round trip through Python and the driver
# should take some tens of microseconds, and starting CuPy a second or so.
SMALLEST_GAINFUL = 100_000
WORK_BEFORE_STARTING = 2_000_000_000
TRIALS = 16


class Offload:
    """With `auto`: waits for enough large surveys, opens the GPU, then times it against the CPU."""

    def __init__(self, feasibility: Feasibility, residue: Residue, is_forced: bool) -> None:
        self.gpu_surveys = 0
        self.fallback = ""  # Why the GPU was given up.
        self._feasibility = feasibility
        self._residue = residue
        self._is_forced = is_forced
        self._surveyor: GpuSurveyor | None = None
        self._waited = 0
        self._trials_left = 0 if is_forced else TRIALS + 1
        self._seconds_saved = 0.0
        self._callback, feasibility.offload = host_callback(self._offer)
        feasibility.offload_work = 0 if is_forced else SMALLEST_GAINFUL
        if is_forced:
            self._open()

    def _open(self) -> None:
        from fzn_solver.bounds.gpu.surveyor import GpuSurveyor

        self._surveyor = GpuSurveyor(self._feasibility.survey)

    def _open_quietly(self) -> None:
        try:
            self._open()
        except Exception as error:
            self._give_up(str(error))

    def _give_up(self, reason: str) -> None:
        self.fallback = reason
        self._feasibility.offload = 0

    def _wait(self) -> None:
        before = self._waited
        self._waited += self._feasibility.survey_work
        if before <= WORK_BEFORE_STARTING < self._waited:
            # The search goes on meanwhile, and stays quick to stop.
            threading.Thread(target=self._open_quietly, name="stow-gpu").start()

    def _race(self, surveyor: "GpuSurveyor", known: int, limit: int) -> None:
        start = time.perf_counter()
        on_gpu = surveyor.best_bound(self._residue, known, limit)
        middle = time.perf_counter()
        on_cpu = best_bound(self._feasibility.survey, self._residue, known, limit, zeros(1))
        saved = (time.perf_counter() - middle) - (middle - start)
        if self._trials_left <= TRIALS:  # The first launch pays for loading.
            self._seconds_saved += saved
        self._feasibility.cpu_surveys += 1
        self._trials_left -= 1
        if on_gpu != min(on_cpu, limit + 1):
            self._give_up("the GPU and the CPU disagreed")
        elif self._trials_left == 0 and self._seconds_saved <= 0:
            self._give_up("the CPU was faster")

    def _offer(self, known: int, limit: int) -> bool:
        """Called by compiled code, through which no exception can pass."""
        try:
            if self._surveyor is None:
                self._wait()
                return False
            if self._trials_left > 0:
                self._race(self._surveyor, known, limit)
            else:
                self._surveyor.best_bound(self._residue, known, limit)
        except Exception as error:
            self._give_up(str(error))
            if self._is_forced:
                from fzn_solver.bounds.gpu.device import warn_of_failure

                warn_of_failure(error)
            return False
        self.gpu_surveys += 1
        return True

    @property
    def is_on_gpu(self) -> bool:
        return self._surveyor is not None and self._trials_left == 0 and not self.fallback


def attach_offload(
    builder: Builder, feasibility: Feasibility, residue: Residue, device: str
) -> None:
    offload = None if device == "cpu" else Offload(feasibility, residue, device == "gpu")
    held = builder.held
    held.append(offload)

    def statistics() -> dict[str, int | float | str]:
        is_on_gpu = any(isinstance(each, Offload) and each.is_on_gpu for each in held)
        return {
            "device": "gpu" if is_on_gpu else "cpu",
            "cpuChecks": feasibility.cpu_surveys,
            "gpuChecks": offload.gpu_surveys if offload else 0,
            **({"gpuFallback": offload.fallback} if offload and offload.fallback else {}),
        }

    builder.statistics.append(statistics)
