"""`fzn-stow`: the FlatZinc solver that MiniZinc runs.

The main thread only waits for a reason to stop, so it can always answer in time.
"""

import gc
import os
import sys
import time
from typing import NoReturn

from fzn_solver.cli.stopping import Watch, complain
from fzn_solver.errors import StowError


def main() -> NoReturn:
    started = time.monotonic()
    watch = Watch()
    # Loading makes millions of objects and no cycles. A collection would also delay a stop.
    gc.disable()
    # Stow does no linear algebra, and starting a pool of BLAS threads takes time and memory.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # Imported late, so that a signal is handled from the first moment.
    from fzn_solver.cli.flags import parse_request
    from fzn_solver.cli.run import Run

    try:
        request = parse_request(sys.argv[1:])
    except StowError as error:
        complain(f"error: {error}")
        sys.exit(2)
    # Other threads may still be in compiled code, and freeing a large model takes seconds.
    os._exit(Run(request, watch, started).execute())


if __name__ == "__main__":
    main()
