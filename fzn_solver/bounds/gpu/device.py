"""All that Stow asks of CuPy, which is imported only when a GPU is wanted.

A kernel called NAME is `extern "C" __global__ void NAME(long long* words)` in `kernels/NAME.cu`.
Its one argument is a buffer that the host fills, and partly reads back.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from fzn_solver.errors import StowError
from fzn_solver.native.types import Ints
from fzn_solver.resources import kernels_directory

COMPILE_OPTIONS = ("--std=c++17",)
_WORD_BYTES = 8
_INSTALL = (
    "install Stow again with `pip install '.[cuda13]'` if nvidia-smi shows CUDA 13 and the GPU is "
    "sm_75 (Turing) or newer, and otherwise with `pip install '.[cuda12]'`"
)


class GpuError(StowError):
    """The GPU is missing or has failed."""


@contextmanager
def _reported(problem: str, remedy: str = "") -> Iterator[None]:
    """CuPy's errors share no base class, and their texts run over many lines."""
    try:
        yield
    except Exception as error:
        lines = (line.strip() for line in str(error).splitlines())
        cause = next((line for line in lines if line.strip("=")), type(error).__name__)
        raise GpuError(f"{problem} ({cause}){remedy and ': ' + remedy}") from error


def open_cupy() -> Any:
    """The `cupy` module, if it has a device to run on."""
    with _reported("CuPy is missing or broken", _INSTALL), warnings.catch_warnings(action="ignore"):
        import cupy
    remedy = "it takes an NVIDIA GPU and a driver for CuPy's CUDA version, from nvidia.com/drivers"
    with _reported("CuPy finds no GPU", remedy):
        if cupy.cuda.runtime.getDeviceCount() == 0:
            raise LookupError("no device is visible")
    return cupy


def describe_gpu() -> str:
    cupy = open_cupy()
    with _reported("the GPU does not answer"):
        properties = cupy.cuda.runtime.getDeviceProperties(0)
    capability = f"sm_{properties['major']}{properties['minor']}"
    return f"{properties['name'].decode()} ({capability}), through CuPy {cupy.__version__}"


def kernel_source(name: str) -> str:
    with open(os.path.join(kernels_directory(), name + ".cu"), encoding="utf-8") as file:
        return file.read()


def warn_of_failure(error: Exception) -> None:
    print(f"stow: warning: {error}; carrying on with the CPU", file=sys.stderr, flush=True)


class Kernel:
    """A compiled kernel with its stream and buffers, for one thread at a time.

    `words` is pinned host memory, which compiled code may fill. Every fault is a GpuError.
    """

    def __init__(self, name: str, word_count: int) -> None:
        cupy = open_cupy()
        with _reported(f"CuPy cannot compile the kernel {name}", _INSTALL):
            self._function = cupy.RawKernel(kernel_source(name), name, COMPILE_OPTIONS)
            self._function.compile()
        with _reported("the GPU cannot allocate memory"):
            self._stream = cupy.cuda.Stream(non_blocking=True)
            self._pinned = cupy.cuda.alloc_pinned_memory(word_count * _WORD_BYTES)
            # The pool rounds allocations up, so the count must be given.
            self.words: Ints = np.frombuffer(self._pinned, np.int64, word_count)
            with self._stream:
                self._buffer = cupy.empty(word_count, np.int64)

    def run(self, blocks: int, threads: int, sent: int, received: int) -> None:
        """Sends the first `sent` words, launches, and waits for the first `received` back."""
        stream, memory, host = self._stream, self._buffer.data, self._pinned.ptr
        with _reported("the GPU failed"), stream:
            memory.copy_from_host_async(host, sent * _WORD_BYTES, stream)
            self._function((blocks,), (threads,), (self._buffer,))
            memory.copy_to_host_async(host, received * _WORD_BYTES, stream)
            stream.synchronize()
