"""A stand-in for `cupy` that runs the shipped kernels on CPU threads.

It is stricter than CuPy. Work waits in its stream until a synchronisation, device memory starts
as rubbish, and a copy must stay within pinned memory, so a wrong order of calls shows.
"""

import ctypes
import os
import shutil
import subprocess
import sys
import tempfile
import threading
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

_HERE = Path(__file__).parent
_GUARD = 64  # Words on each side of device memory, which no kernel may change.
_RUBBISH = 0x5A5A5A5A5A5A5A5A
_WRAPPER = """
#include "cuda_on_cpu.h"
namespace first {{
#define {name} first_copy
#include "kernel.cu"
#undef {name}
}}
namespace second {{
#define {name} second_copy
#include "kernel.cu"
}}
extern "C" int launch(int blocks, int threads, int backwards, long long* words) {{
    return run_grid(first::first_copy, second::second_copy, blocks, threads, backwards, words);
}}
"""


def _compile(*arguments):
    compiler = shutil.which(os.environ.get("CXX", "c++"))
    if compiler is None or sys.platform != "linux":
        pytest.skip("emulating the kernels needs Linux and a C++ compiler")
    flags = ["-std=c++17", "-fPIC", "-pthread", "-fno-strict-aliasing", f"-I{_HERE}"]
    subprocess.run([compiler, *flags, *arguments], check=True)


@cache
def _runtime():
    """A scratch directory, which holds the compiled runtime."""
    directory = tempfile.TemporaryDirectory()
    _compile("-O1", "-c", _HERE / "cuda_on_cpu.cpp", "-o", Path(directory.name, "runtime.o"))
    return directory


@cache
def build_kernel(source, name):
    folder = Path(tempfile.mkdtemp(dir=_runtime().name))
    (folder / "kernel.cu").write_text(source)
    (folder / "wrapper.cpp").write_text(_WRAPPER.format(name=name))
    inputs = (folder / "wrapper.cpp", folder.parent / "runtime.o")
    # With -ftrapv, a signed overflow aborts.
    _compile("-O1", "-ftrapv", "-shared", *inputs, "-o", folder / "kernel.so")
    launch = ctypes.CDLL(str(folder / "kernel.so")).launch
    launch.argtypes = (ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_void_p)
    return launch


class _Current(threading.local):
    stream = None


_current = _Current()
_one_grid_at_a_time = threading.Lock()


class Stream:
    def __init__(self, gpu, non_blocking):
        assert non_blocking is True
        self._gpu = gpu
        self.queue = []

    def __enter__(self):
        _current.stream = self
        return self

    def __exit__(self, *_):
        _current.stream = None

    def synchronize(self):
        self._gpu.calls.append("synchronize")
        while self.queue:
            self.queue.pop(0)()


class PinnedMemoryPointer(bytearray):
    @property
    def ptr(self):
        return np.frombuffer(self, np.uint8).ctypes.data


class MemoryPointer:
    def __init__(self, gpu, word_count):
        self._gpu = gpu
        self._guarded = np.full(word_count + 2 * _GUARD, _RUBBISH, np.int64)
        self.words = self._guarded[_GUARD:-_GUARD]

    def check_guards(self):
        assert (self._guarded[:_GUARD] == _RUBBISH).all()
        assert (self._guarded[-_GUARD:] == _RUBBISH).all()

    def _copy(self, name, target, source, mem, size, stream):
        assert type(mem) is int and type(size) is int and 0 < size <= self.words.nbytes
        assert any(0 <= mem - each.ptr <= len(each) - size for each in self._gpu.pinned)
        self._gpu.calls.append(name)
        (stream or _current.stream).queue.append(lambda: ctypes.memmove(target, source, size))

    def copy_from_host_async(self, mem, size, stream=None):
        self._copy("copy_from_host_async", self.words.ctypes.data, mem, mem, size, stream)

    def copy_to_host_async(self, mem, size, stream=None):
        self._copy("copy_to_host_async", mem, self.words.ctypes.data, mem, size, stream)


class RawKernel:
    def __init__(self, gpu, code, name, options):
        assert type(code) is str and type(name) is str and type(options) is tuple
        self._gpu = gpu
        self._code = gpu.edit_source(code)
        self._name = name

    def compile(self, log_stream=None):
        build_kernel(self._code, self._name)

    def __call__(self, grid, block, args):
        (blocks,), (threads,), (array,) = grid, block, args
        assert type(grid) is type(block) is type(args) is tuple
        assert type(blocks) is type(threads) is int and 0 < blocks < 2**31 and 0 < threads <= 1024
        self._gpu.calls.append("launch")
        _current.stream.queue.append(lambda: self._run(blocks, threads, array.data))

    def _run(self, blocks, threads, memory):
        # A device may run blocks in any order, so every other grid runs backwards.
        backwards = self._gpu.launches % 2
        self._gpu.launches += 1
        launch = build_kernel(self._code, self._name)
        with _one_grid_at_a_time:
            assert launch(blocks, threads, backwards, memory.words.ctypes.data), "divergent barrier"
        memory.check_guards()
        self._gpu.after_launch(memory.words)


class EmulatedGpu:
    """`module` stands in for `cupy`. Tests may replace `edit_source` and `after_launch`."""

    def __init__(self):
        self.calls = []
        self.pinned = []
        self.launches = 0
        self.edit_source = lambda source: source
        self.after_launch = lambda words: None
        runtime = SimpleNamespace(
            getDeviceCount=lambda: 1,
            getDeviceProperties=lambda device: {"name": b"Emulator", "major": 8, "minor": 6},
        )
        self.module = SimpleNamespace(
            __version__="0",
            RawKernel=lambda code, name, options=(): RawKernel(self, code, name, options),
            empty=self._empty,
            cuda=SimpleNamespace(
                runtime=runtime,
                Stream=lambda *, non_blocking=False: Stream(self, non_blocking),
                alloc_pinned_memory=self._alloc_pinned_memory,
            ),
        )
        _runtime()

    def _empty(self, shape, dtype):
        assert type(shape) is int and dtype is np.int64
        self.calls.append("empty")
        return SimpleNamespace(data=MemoryPointer(self, shape))

    def _alloc_pinned_memory(self, size):
        assert type(size) is int
        self.calls.append("alloc_pinned_memory")
        self.pinned.append(PinnedMemoryPointer(b"\x5a" * (size + -size % 512)))
        return self.pinned[-1]
