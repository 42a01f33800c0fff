"""Holds the host code, and the emulator that stands in for CuPy, against the installed CuPy."""

import inspect
import re
import sys
from functools import reduce
from types import SimpleNamespace

import numpy as np
import pytest

from fzn_solver.bounds.gpu import device
from fzn_solver.bounds.gpu.device import COMPILE_OPTIONS, GpuError, Kernel, open_cupy

# Each call that the host code makes, with how CuPy's own docstring must begin its parameters.
CALLS = {
    "RawKernel": "(str code, str name, tuple options=()",
    "RawKernel.compile": "(self, log_stream=None)",
    "RawKernel.__call__": "(self, grid, block, args,",
    "empty": "(shape",
    "cuda.alloc_pinned_memory": "(size_t size) -> PinnedMemoryPointer",
    "cuda.Stream": "(null=False, non_blocking=False",
    "cuda.Stream.__enter__": "(self)",
    "cuda.Stream.synchronize": "(self)",
    "cuda.MemoryPointer.copy_from_host_async": "(self, mem, size_t size, stream=None)",
    "cuda.MemoryPointer.copy_to_host_async": "(self, mem, size_t size, stream=None)",
    "cuda.runtime.getDeviceCount": "() -> int",
    "cuda.runtime.getDeviceProperties": "(int device)",
}


@pytest.fixture
def cupy():
    return pytest.importorskip("cupy", reason="needs the extra cuda12 or cuda13")


@pytest.mark.parametrize(("path", "parameters"), CALLS.items())
def test_each_call_matches_cupy(cupy, path, parameters):
    function = reduce(getattr, path.split("."), cupy)
    try:
        signature = str(inspect.signature(function))
    except ValueError:
        signature = ""
    assert signature.startswith(parameters) or parameters in function.__doc__.splitlines()[0]


def test_no_call_is_left_out():
    source = inspect.getsource(device)
    assert set(re.findall(r"\bcupy\.([\w.]+)\(", source)) <= set(CALLS)
    methods = set(re.findall(r"(?:_function|stream|memory)\.(\w+)\(", source))
    assert len(methods) == 4
    assert methods <= {path.rpartition(".")[2] for path in CALLS}


def test_cupy_takes_our_arguments_as_far_as_it_can_without_a_device(cupy):
    kernel = cupy.RawKernel(device.kernel_source("dff_bound"), "dff_bound", COMPILE_OPTIONS)
    assert (kernel.name, kernel.options) == ("dff_bound", COMPILE_OPTIONS)
    assert list(inspect.signature(cupy.empty).parameters)[:2] == ["shape", "dtype"]
    assert inspect.isdatadescriptor(cupy.ndarray.data)
    for copy in ("copy_from_host_async", "copy_to_host_async"):
        assert "mem (int or" in getattr(cupy.cuda.MemoryPointer, copy).__doc__
    memory = np.zeros(64, np.int64)
    block = SimpleNamespace(ptr=memory.ctypes.data, size=memory.nbytes)
    pinned = cupy.cuda.PinnedMemoryPointer(block, 0)
    np.frombuffer(pinned, np.int64, 3)[2] = 7
    assert type(pinned.ptr) is int and memory[2] == 7


def test_missing_cupy_is_one_line_that_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(GpuError, match=r"^CuPy is missing.*cuda13.*sm_75.*otherwise.*cuda12"):
        open_cupy()


def test_no_visible_device(emulated_gpu):
    emulated_gpu.module.cuda.runtime.getDeviceCount = lambda: 0
    with pytest.raises(GpuError, match=r"^CuPy finds no GPU \(no device is visible\).*driver"):
        open_cupy()


def test_a_compiler_error_is_one_line(emulated_gpu):
    def refuse(_):
        raise RuntimeError("\n=====\nlibnvrtc not found\nmore")

    emulated_gpu.edit_source = refuse
    with pytest.raises(GpuError, match=r"^CuPy cannot compile .*\(libnvrtc not found\): .*$"):
        Kernel("dff_bound", 8)
