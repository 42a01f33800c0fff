"""Plants faults in scratch copies of Stow, one each, and sees that random models catch them.

    python -m tests.differential.planted_faults

Each copy runs the trials of `tests.differential.campaign` from seed 0, with a large model after
every hundred small ones; for a fault in the decomposition, packings with a twist. A catch counts
only if the sound code passes the same trial.
"""

import argparse
import contextlib
import shutil
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.running import ResultLog, add_common_arguments
from tests.differential.campaign import ROOT, Worker

_SMALL_FOR_EACH_LARGE = 100


class Fault(NamedTuple):
    description: str
    file: str
    sound: str
    faulty: str


FAULTS = (
    Fault(
        "propagator: a product's factor is rounded one too high",
        "propagators/product.py",
        "return -(-dividend // divisor)",
        "return dividend // divisor + 1",
    ),
    Fault(
        "propagator: cumulative refuses a task that fits exactly",
        "propagators/cumulative.py",
        "task, segment) < demand\n",
        "task, segment) <= demand\n",
    ),
    Fault(
        "propagator: a carry is lost in sums beyond 64 bits",
        "propagators/wide_linear.py",
        "high += unsigned_less(new_low, low)",
        "high += 0",
    ),
    Fault(
        "propagator: a packing's volume needs a bin too many when all are full",
        "propagators/bin_packing/loads.py",
        "quotient(volume - 1, packing.capacity)",
        "quotient(volume, packing.capacity)",
    ),
    Fault(
        "explanation: a reified equality leaves out its condition",
        "propagators/equality.py",
        "because_true(engine, data[_IF_EQUAL])\n        because_matched",
        "because_matched",
    ),
    Fault(
        "explanation: a count names one variable too few",
        "propagators/cardinality.py",
        "if value > 0 and past_lower(engine, x) == counted",
        "if value > 1 and past_lower(engine, x) == counted",
    ),
    Fault(
        "explanation: a bin's load is weakened by one too much",
        "propagators/bin_packing/reasons.py",
        "because_bound(engine, side, bound - excess)",
        "because_bound(engine, side, bound - excess - 1)",
    ),
    Fault(
        "presolve: merging two variables forgets the holes of one",
        "presolve/aliases.py",
        "for variable in (kept, dropped):",
        "for variable in (kept,):",
    ),
    Fault(
        "presolve: a bin count ignores the first bin's number",
        "presolve/counts.py",
        "1 - gap - first",
        "-gap",
    ),
    Fault(
        "presolve: bins of different sizes are taken as interchangeable",
        "presolve/interchange.py",
        "classes[mark, tuple(domains[owner]), ",
        "classes[mark, ",
    ),
    Fault(
        "decomposition: a row that asks for at least one is read as exactly one",
        "decomposition/reading/matrices.py",
        "else (max(-bound, 0), total)",
        "else (max(-bound, 0), max(-bound, 1))",
    ),
    Fault(
        "decomposition: an item that may not come later than another is kept apart from it",
        "decomposition/reading/totals.py",
        "else linear.bound < 0:",
        "else linear.bound <= 0:",
    ),
    Fault(
        "decomposition: bins with different prices are taken as one class",
        "decomposition/reading/blocks.py",
        "amounts(bill.weights), *bill.terms.items())",
        "amounts(bill.weights), *bill.terms)",
    ),
    Fault(
        "decomposition: the last bin in use is counted from the wrong rank",
        "packer/simplification.py",
        "limit.weight * ranks[0] - price,",
        "limit.weight * ranks[1] - price,",
    ),
    Fault(
        "decomposition: a placement is pruned though it could gain one unit",
        "packer/packer.py",
        ">= instance.ceiling).tolist()",
        ">= instance.ceiling - 1).tolist()",
    ),
)


def plant(fault: Fault, directory: Path) -> None:
    for folder in ("fzn_solver", "tests", "benchmarks", "kernels", "mznlib"):
        shutil.copytree(ROOT / folder, directory / folder, ignore=shutil.ignore_patterns("results"))
    path = directory / "fzn_solver" / fault.file
    text = path.read_text(encoding="utf-8")
    if text.count(fault.sound) != 1:
        sys.exit(f"{fault.file} no longer holds `{fault.sound}` exactly once: update the fault")
    path.write_text(text.replace(fault.sound, fault.faulty), encoding="utf-8")


def trials(fault: Fault, count: int) -> Iterator[tuple[str, int]]:
    if fault.description.startswith("decomposition"):
        yield from (("twist", seed) for seed in range(count))
        return
    for seed in range(count):
        yield "small", seed
        if (seed + 1) % _SMALL_FOR_EACH_LARGE == 0:
            yield "large", seed // _SMALL_FOR_EACH_LARGE


def hunt(fault: Fault, count: int, sound: Worker) -> dict[str, Any]:
    with tempfile.TemporaryDirectory() as directory:
        plant(fault, Path(directory))
        with contextlib.closing(Worker(root=Path(directory))) as faulty:
            for tried, (kind, seed) in enumerate(trials(fault, count), 1):
                if (problems := faulty.run(kind, seed)[1]) and not sound.run(kind, seed)[1]:
                    symptom = problems[0].partition(" with Options")[0]
                    return {"models": tried, "symptom": f"{kind} seed {seed}: {symptom}"}
    return {"models": None, "symptom": "NOT CAUGHT"}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--models", type=int, default=20_000, help="small models for each fault")
    parser.add_argument("--only", default="", metavar="WORD", help="a word of their descriptions")
    add_common_arguments(parser, "planted_faults")
    arguments = parser.parse_args()
    log, caught = ResultLog(arguments.log, arguments.pause_after), 0
    faults = [fault for fault in FAULTS if arguments.only in fault.description]
    with contextlib.closing(Worker()) as sound:
        for fault in faults:
            if row := log.measure(fault.description, partial(hunt, fault, arguments.models, sound)):
                caught += row["models"] is not None
                print(
                    f"{fault.description}\n    model {row['models']}, {row['symptom']}", flush=True
                )
    print(f"Caught {caught} of {len(faults)}." + " Paused: run again to resume." * log.is_paused)
    return caught < len(faults)


if __name__ == "__main__":
    sys.exit(main())
