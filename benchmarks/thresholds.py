"""Times a model on both sides of each size threshold, to show any cliff.

python -m benchmarks.thresholds [--seconds 15] [WORD ...]
"""

import argparse
import subprocess
import threading
import time

from benchmarks.threshold_models import THRESHOLDS
from fzn_solver.flatzinc.reader import parse_model
from fzn_solver.options import Options
from fzn_solver.search.progress import Progress
from fzn_solver.solver.solve import solve


def flatten(minizinc: str, model: str, size: int) -> str:
    command = [minizinc, "--solver", "stow", "-c", "--output-fzn-to-stdout", "-O-", "-"]
    text = f'include "globals.mzn"; int: k = {size}; {model}'
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout


def measure(flatzinc: str, seconds: float) -> tuple[float, int]:
    """The CPU time of a solve, at most about `seconds`, and its failures."""
    model, progress, is_done = parse_model(flatzinc), Progress(), threading.Event()
    start = time.process_time()

    def watch() -> None:
        while not is_done.wait(0.05):
            if time.process_time() > start + seconds:
                progress.request_stop()

    threading.Thread(target=watch, daemon=True).start()
    solve(model, Options(), progress)
    is_done.set()
    return time.process_time() - start, int(progress.statistics().get("failures", 0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the thresholds with one of these")
    parser.add_argument("--minizinc", default="minizinc")
    parser.add_argument("--seconds", type=float, default=15)
    arguments = parser.parse_args()
    print("| Threshold | Size | At it | One more | Ratio |\n|---|---|---|---|---|")
    for name, (size, model) in THRESHOLDS.items():
        if arguments.words and not any(word in name for word in arguments.words):
            continue
        cells, times = [], []
        for side in size, size + 1:
            flatzinc = flatten(arguments.minizinc, model, side)
            measure(flatzinc, 0.1)  # Loads the compiled code.
            spent, failures = measure(flatzinc, arguments.seconds)
            times.append(spent)
            cells.append(f"{'>' * (spent > arguments.seconds)}{spent:.2f} s, {failures:,} failures")
        print(
            f"| {name} | {size:,} | {' | '.join(cells)} | {times[1] / times[0]:.2f} |", flush=True
        )


if __name__ == "__main__":
    main()
