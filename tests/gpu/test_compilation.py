"""Every shipped kernel goes through CuPy's own NVRTC pipeline, up to loading it on a device."""

import io
import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from fzn_solver.bounds.gpu.device import COMPILE_OPTIONS, kernel_source
from fzn_solver.resources import kernels_directory

KERNELS = sorted(path.stem for path in Path(kernels_directory()).glob("*.cu"))


@pytest.mark.parametrize("architecture", ["75", "86", "90", "120"])
@pytest.mark.parametrize("name", KERNELS)
def test_kernel_compiles_without_spills(name, architecture, monkeypatch, capsys):
    cupy = pytest.importorskip("cupy", reason="needs the extra cuda12 or cuda13")
    compiler = cupy.cuda.compiler
    target = (f"-arch=sm_{architecture}", "cubin")
    binaries = []

    class Module(compiler.function.Module):
        def load(self, binary):
            binaries.append(binary)

    monkeypatch.setenv("CUPY_CACHE_IN_MEMORY", "1")
    monkeypatch.setattr(compiler, "_get_arch_for_options_for_nvrtc", lambda _: target)
    monkeypatch.setattr(compiler, "function", SimpleNamespace(Module=Module))
    log = io.StringIO()
    cupy._core.core.compile_with_cache(
        kernel_source(name),
        (*COMPILE_OPTIONS, "--ptxas-options=-v"),
        arch=architecture,
        prepend_cupy_headers=False,
        log_stream=log,
    )
    report = log.getvalue()
    (binary,) = binaries
    registers = re.search(r"Used (\d+) registers", report)[1]
    shared = sum(map(int, re.findall(r"(\d+) bytes smem", report)))
    spills = list(map(int, re.findall(r"(\d+) bytes spill", report)))
    with capsys.disabled():
        print(
            f"\n{name} on sm_{architecture}: {registers} registers, "
            f"{shared} bytes of shared memory, {sum(spills)} bytes spilled",
            end=" ",
        )
    assert binary.startswith(b"\x7fELF")
    assert f"entry function '{name}' for 'sm_{architecture}'" in report
    assert set(spills) == {0}
    assert "warning" not in report
