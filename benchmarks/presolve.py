"""Times presolve on each formulation that it knows, at one size and at ten times that size.

    python -m benchmarks.presolve [--only NAME]

The size is that of the FlatZinc, so a model with a term for each pair of items, or of an item and
a bin, gets about three times the items. Times are CPU seconds.
"""

import argparse
import gc
import random
import time
import zlib

from benchmarks.formulations import VARIATIONS, whole_model
from benchmarks.running import RESULTS
from benchmarks.solver_process import FORMULATIONS, flatten
from fzn_solver.flatzinc.reader import read_model
from fzn_solver.options import Options
from fzn_solver.presolve.pipeline import presolve

ITEMS = (1000, 10_000)
# By a word in its name, the items of a formulation whose FlatZinc grows faster than they do.
FEWER_ITEMS = {
    **dict.fromkeys(("sums", "matrix", "exists"), (50, 158)),
    **dict.fromkeys(("equal items", "falling loads"), (160, 600)),
    "set of bins": (30, 68),
}


def models():
    found = {path.stem: path.read_text() for path in sorted(FORMULATIONS.glob("*.mzn"))}
    return found | {name: whole_model(text) for name, text in VARIATIONS.items()}


def flat_file(model, items):
    generator = random.Random(items)
    weights = [generator.randint(3, 13) for _ in range(items)]
    text = f"{model}\nn = {items}; c = 20; w = {weights};"
    return flatten(text, RESULTS / "flatzinc" / f"presolve_{zlib.crc32(text.encode()):x}.fzn")


def timed(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def measure(path, repeats):
    """The seconds to read and to presolve, and whether presolve found the bin count."""
    reading, model = timed(read_model, path)
    times = []
    for _ in range(repeats):
        gc.collect()
        seconds, presolved = timed(presolve, model, Options(), lambda _: None)
        times.append(seconds)
    return reading, min(times), any(group.count is not None for group in presolved.groups)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=models(), action="append", metavar="NAME")
    parser.add_argument("--repeats", type=int, default=2)
    arguments = parser.parse_args()
    gc.disable()  # As in the solver, while it loads.
    print("| Formulation | Items | File grows | Presolve, ms | Grows | Reading, ms | Count found |")
    print("|---" * 7 + "|")
    for name, model in models().items():
        if arguments.only and name not in arguments.only:
            continue
        sizes = next((items for word, items in FEWER_ITEMS.items() if word in name), ITEMS)
        small, large = (flat_file(model, items) for items in sizes)
        _, before, _ = measure(small, arguments.repeats)
        reading, after, is_counted = measure(large, arguments.repeats)
        cells = [
            name,
            f"{sizes[0]:,} → {sizes[1]:,}",
            f"{large.stat().st_size / small.stat().st_size:.0f}",
            f"{1000 * before:.0f} → {1000 * after:.0f}",
            f"{after / before:.1f}",
            f"{1000 * reading:.0f}",
            "yes" if is_counted else "no",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
