"""What the means of learning cost when `--learning off`: the same search with them cut out."""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent
CUTS = {
    r"\b(if|and|not) engine\.learning\b": r"\1 False",
    r"    entry\[(CAUSE|DETAIL)\] = (cause|detail)\n": "",
}


def copy_without_learning(target: Path) -> None:
    for name in ("fzn_solver", "mznlib", "kernels"):
        shutil.copytree(ROOT / name, target / name)
    for pattern, replacement in CUTS.items():
        cuts = 0
        for path in (target / "fzn_solver").rglob("*.py"):
            text, count = re.subn(pattern, replacement, path.read_text())
            path.write_text(text)
            cuts += count
        if not cuts:
            sys.exit(f"the source no longer has anything like {pattern}")


def node_rate(root: Path, flatzinc: Path, limit: list[str]) -> float:
    command = [sys.executable, "-m", "fzn_solver.cli.solver", "--learning", "off", "-s"]
    environment = dict(os.environ, PYTHONPATH=str(root))
    output = subprocess.check_output([*command, *limit, flatzinc], cwd=root, env=environment)
    figures = dict(re.findall(r"mzn-stat: (\w+)=(.*)", output.decode()))
    return int(figures["nodes"]) / float(figures["solveTime"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minizinc", default="minizinc", help="the MiniZinc driver to use")
    arguments = parser.parse_args()
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        bare = Path(folder)
        copy_without_learning(bare)
        register = [sys.executable, "-m", "fzn_solver.cli.main", "register", "--dir", folder]
        environment = dict(os.environ, PYTHONPATH=folder)
        subprocess.run(register, cwd=bare, env=environment, check=True, capture_output=True)
        for model in sorted((ROOT / "benchmarks/models").glob("*.mzn")):
            flatzinc = bare / "model.fzn"
            flatten = [
                arguments.minizinc,
                "--solver",
                "stow",
                "-c",
                "-O-",
                "--fzn",
                flatzinc,
                model,
            ]
            subprocess.run(flatten, check=True)
            rounds = [
                [node_rate(root, flatzinc, ["-t", "1000"]) for root in (ROOT, bare)]
                for _ in range(3)
            ]
            ratios.append(statistics.median(whole / cut for whole, cut in rounds))
            print(f"{model.stem}: {ratios[-1]:.3f} of the node rate without the means of learning")
    print(f"geometric mean: {statistics.geometric_mean(ratios):.3f}")


if __name__ == "__main__":
    main()
