"""Makes FlatZinc files, and runs `fzn-stow` on them directly."""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from fzn_solver.api.registration import write_configuration
from fzn_solver.native.units import compile_bytecode, compile_units, missing_units

SOLVER = [sys.executable, "-m", "fzn_solver.cli.solver"]
FORMULATIONS = Path(__file__).parents[1] / "models/formulations"


def warm_cache():
    compile_bytecode()
    if units := missing_units():
        compile_units(units)


def flatten(model, target, *flags):
    """Compiles MiniZinc text for Stow, unless the target exists already."""
    if not target.exists():
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as scratch:
            source, partial = Path(scratch, "model.mzn"), target.with_suffix(".part")
            source.write_text(model)
            command = ["minizinc", "--solver", write_configuration(scratch), "-c", *flags]
            subprocess.run([*command, "--no-output-ozn", "--fzn", partial, source], check=True)
            os.replace(partial, target)
    return target


def packing_model(formulation, items, capacity=150, lightest=20, heaviest=100):
    generator = random.Random(items)
    weights = [generator.randint(lightest, heaviest) for _ in range(items)]
    model = (FORMULATIONS / f"{formulation}.mzn").read_text()
    return f"{model}n = {items}; c = {capacity}; w = {weights};"


def job_shop_model(jobs, machines=10):
    generator = random.Random(jobs)
    orders = [
        machine for _ in range(jobs) for machine in generator.sample(range(machines), machines)
    ]
    lengths = [generator.randint(1, 99) for _ in orders]
    return f"""set of int: Task = 1..{len(orders)};
        array[Task] of int: machine = {orders}; array[Task] of int: length = {lengths};
        array[Task] of var 0..sum(length): start; var 0..sum(length): finish;
        constraint forall(t in Task)(
            start[t] + length[t] <= if t mod {machines} = 0 then finish else start[t + 1] endif);
        constraint forall(m in 0..{machines - 1})(
            let {{ set of int: On = {{t | t in Task where machine[t] = m}} }} in
            forall(s, t in On where s < t)(
                start[s] + length[s] <= start[t] \\/ start[t] + length[t] <= start[s]));
        solve minimize finish;"""


def finish(process):
    """Waits for the process, and returns its exit code and its peak memory in megabytes."""
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, usage.ru_maxrss / (1 << 20 if sys.platform == "darwin" else 1 << 10)
