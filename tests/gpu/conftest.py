"""Fixtures for tests of any kernel."""

import sys

import pytest

from fzn_solver.bounds.gpu.device import GpuError, open_cupy
from tests.gpu.emulation import EmulatedGpu


@pytest.fixture
def emulated_gpu(monkeypatch):
    """Makes `import cupy` give the emulator."""
    gpu = EmulatedGpu()
    monkeypatch.setitem(sys.modules, "cupy", gpu.module)
    return gpu


@pytest.fixture(params=["emulated", "real"])
def any_gpu(request):
    """Runs a test on the emulator, and again on a real device if there is one."""
    if request.param == "emulated":
        request.getfixturevalue("emulated_gpu")
        return
    try:
        open_cupy()
    except GpuError as error:
        pytest.skip(f"no real GPU: {error}")
