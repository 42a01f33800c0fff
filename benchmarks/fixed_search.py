"""Times a model's annotated search alone, in this process."""

import subprocess
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fzn_solver.flatzinc.reader import read_model
from fzn_solver.native.types import ints
from fzn_solver.options import Options
from fzn_solver.search.complete import annotated_search
from fzn_solver.search.progress import Progress, Status
from fzn_solver.search.team import Team


def search_alone(
    minizinc: str, files: Sequence[Path], options: Options, seconds: float
) -> dict[str, Any]:
    """Leaves out presolve and the packing tasks, whose nodes would count beside the search's."""
    with tempfile.TemporaryDirectory() as folder:
        flatzinc = Path(folder) / "model.fzn"
        flatten = [minizinc, "--solver", "stow", "-c", "-O-", "--fzn", flatzinc, *files]
        subprocess.run(flatten, check=True)
        model = read_model(str(flatzinc))
    progress = Progress()
    team = Team(model, ints(range(len(model.lower))), options, progress)
    team.add_task(annotated_search(team, learning=team.learning))
    timer = threading.Timer(seconds, progress.request_stop)
    start = time.perf_counter()
    timer.start()
    status = team.run()
    timer.cancel()
    return {
        "proved": status is not Status.STOPPED,
        "nodes": progress.statistics()["nodes"],
        "seconds": time.perf_counter() - start,
    }
