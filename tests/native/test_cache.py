import itertools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from fzn_solver.errors import StowError
from fzn_solver.native import cache, compiler, elf, loader, units
from tests.running import SOLVER, TIMEOUT, environment, run, run_solver

UNIT = "fzn_solver.propagators.linear"
MODEL = """var 1..5: x :: output_var; var 1..5: y; var 1..5: z;
constraint int_lin_le([-1,2,2],[x,y,z],-1); solve satisfy;"""

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")


@pytest.fixture
def directory(tmp_path, monkeypatch):
    """The preferred cache directory, not yet made. The fallback is under `tmp_path` too."""
    monkeypatch.setenv("STOW_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache.cache_directory.cache_clear()
    yield tmp_path / "cache"
    cache.cache_directory.cache_clear()


@pytest.fixture
def unit_path(tmp_path):
    """One unit's file, in a copy of the full cache, beside a model that needs it."""
    if missing := units.missing_units():
        units.compile_units(missing)
    (tmp_path / "copy").mkdir(mode=0o700)
    for unit in units.all_units():
        shutil.copy(Path(cache.cache_directory(), cache.unit_file(unit)), tmp_path / "copy")
    (tmp_path / "model.fzn").write_text(MODEL)
    return tmp_path / "copy" / cache.unit_file(UNIT)


def test_a_damaged_or_renamed_file_is_not_read(directory):
    cache.write("a", b"machine code")
    assert cache.read("a") == b"machine code"
    stored = (directory / "a").read_bytes()
    shutil.copy(directory / "a", directory / "b")
    assert cache.read("b") is None
    for damaged in b"", stored[:-1], stored[:-1] + b"x":
        (directory / "a").write_bytes(damaged)
        assert cache.read("a") is None


def test_a_failed_write_leaves_the_old_file_and_nothing_else(directory, monkeypatch):
    def fail(*_):
        raise OSError("no space left")

    cache.write("a", b"old")
    monkeypatch.setattr(os, "replace", fail)
    with pytest.raises(OSError, match="no space"):
        cache.write("a", b"new")
    assert cache.read("a") == b"old" and os.listdir(directory) == ["a"]


@pytest.mark.parametrize(("is_whole", "refusals"), [(True, 100), (False, 2)])
def test_a_file_that_another_compiler_has_open(directory, monkeypatch, is_whole, refusals):
    """As on Windows, where it cannot be replaced until it is closed."""
    cache.write("a", b"code")
    if not is_whole:
        (directory / "a").write_bytes(b"damaged")
    replace, attempts = os.replace, itertools.count()

    def refuse(source, target):
        if next(attempts) < refusals:
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refuse)
    cache.write("a", b"code")
    assert cache.read("a") == b"code" and os.listdir(directory) == ["a"]


@posix_only
def test_only_the_owner_can_write_what_is_loaded(directory):
    cache.write("a", b"code")
    assert [path.stat().st_mode & 0o077 for path in (directory, directory / "a")] == [0, 0]
    (directory / "a").chmod(0o666)
    assert cache.read("a") is None


@posix_only
@pytest.mark.parametrize("fault", ["shared", "not a directory"])
def test_an_unsafe_or_unwritable_directory_is_passed_over(directory, fault):
    directory.mkdir() if fault == "shared" else directory.touch()
    directory.chmod(0o777)
    fallback = Path(cache.cache_directory())
    assert fallback.name.startswith("stow-") and fallback.stat().st_mode & 0o077 == 0
    fallback.chmod(0o777)
    cache.cache_directory.cache_clear()
    with pytest.raises(StowError, match="set STOW_CACHE_DIR"):
        cache.cache_directory()


def test_pruning_removes_only_our_old_unused_files(directory):
    old, fresh = (f"{UNIT}-{digit * 32}.unit" for digit in "01")
    names = [old, fresh, cache.unit_file(UNIT), "notes.txt"]
    for name in names:
        cache.write(name, b"")
        if name != fresh:
            os.utime(directory / name, (0, 0))
    units.prune_cache()
    assert set(os.listdir(directory)) == set(names[1:])


def test_compilers_that_start_together_compile_a_unit_once(directory, monkeypatch):
    compiled = []

    def object_code(module):
        compiled.append(module)
        time.sleep(0.2)
        return b"code"

    monkeypatch.setattr(compiler, "_object_code", object_code)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(compiler.main, [[UNIT], [UNIT]]))
    assert compiled == [UNIT] and cache.read(cache.unit_file(UNIT)) == b"code"


def test_functions_that_different_processes_translated_link_together(directory):
    unit = "fzn_solver.propagators.maximum"
    loader.run_compiler([unit])
    for path in [*directory.glob("*.object"), *directory.glob("*.unit")]:
        path.unlink()
    next(directory.glob("*.function")).unlink()
    loader.run_compiler([unit])
    assert cache.read(cache.unit_file(unit))


@posix_only
def test_a_solve_stopped_while_mending_a_unit_leaves_the_whole_cache_warm(unit_path, tmp_path):
    unneeded = unit_path.with_name(cache.unit_file("fzn_solver.propagators.circuit"))
    unit_path.write_bytes(unit_path.read_bytes()[:-100])
    unneeded.unlink()
    variables = {"STOW_CACHE_DIR": unit_path.parent}
    command = [*SOLVER, tmp_path / "model.fzn"]
    with subprocess.Popen(command, env=environment(**variables), stderr=subprocess.PIPE) as solver:
        assert b"compiling the engine" in solver.stderr.readline()
        solver.terminate()
    deadline = time.monotonic() + TIMEOUT
    while not unneeded.exists():
        assert time.monotonic() < deadline
        time.sleep(0.1)
    outcome = run_solver(tmp_path / "model.fzn", env=variables)
    assert (outcome.value("x"), outcome.stderr) == (5, "")


def test_llvm_loads_what_the_small_loader_declines(tmp_path):
    assert elf.load_object(b"\xcf\xfa\xed\xfe" + bytes(100)) is None
    (tmp_path / "model.fzn").write_text(MODEL)
    script = (
        f"import {loader.__name__} as loader; loader.load_object = lambda code: None;"
        "from fzn_solver.cli.solver import main; main()"
    )
    command = [sys.executable, "-c", script, tmp_path / "model.fzn"]
    assert subprocess.check_output(command, env=environment()).startswith(b"x = 5;")


def test_llvm_loads_every_entry_when_asked():
    script = """if True:
        import importlib
        from fzn_solver.native import functions, loader, units

        del loader.load_object
        for unit in units.all_units():
            for value in vars(importlib.import_module(unit)).values():
                if isinstance(value, functions.Compiled) and value.is_entry:
                    print(loader.entry_address(value.source.__module__, value.symbol))
    """
    addresses = run([sys.executable, "-c", script], env={"STOW_LLVM_LOADER": 1}).stdout.split()
    assert len(set(addresses)) >= len(units.all_units())


def test_settings_for_numba_do_not_reach_the_compiler(tmp_path):
    script = "from fzn_solver.native import loader; loader.run_compiler(['%s'])"
    settings = {
        "NUMBA_DISABLE_JIT": 1,
        "NUMBA_BOUNDSCHECK": 1,
        "NUMBA_DEBUGINFO": 1,
        "NUMBA_OPT": 0,
        "NUMBA_NUM_THREADS": 0,
        "LLVMLITE_ENABLE_IR_LAYER_TYPED_POINTERS": 0,
        "PYTHONWARNINGS": "error",
    }
    unit = "fzn_solver.propagators.maximum"
    for name, variables in ("plain", {}), ("upset", settings):
        command = [sys.executable, "-c", script % unit]
        run(command, env={"STOW_CACHE_DIR": name, **variables}, cwd=tmp_path)
        (tmp_path / ".numba_config.yaml").write_text("disable_jit: 1")
    plain, upset = (tmp_path / name / cache.unit_file(unit) for name in ("plain", "upset"))
    assert plain.read_bytes() == upset.read_bytes()


def test_a_warm_solve_imports_nothing_heavy(tmp_path):
    (tmp_path / "model.fzn").write_text(MODEL)
    run_solver(tmp_path / "model.fzn")
    log = run_solver(tmp_path / "model.fzn", env={"PYTHONPROFILEIMPORTTIME": 1}).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "numpy" in imported
    assert not imported & {"numba", "lark", "rich", "highspy", "cupy", "matplotlib"}
