"""Writes data for each model in this folder: `python generate.py FOLDER [SEED]`.

`NAME__STYLE.mzn` rewords `../given/NAME.mzn`, and gets the middle one of its instances.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).parent


def main() -> None:
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        generator = HERE.parent / "given" / "generate.py"
        subprocess.run([sys.executable, generator, scratch, *sys.argv[2:]], check=True)
        for model in HERE.glob("*.mzn"):
            name = model.stem.partition("__")[0]
            shutil.copy(Path(scratch, f"{name}-2.json"), folder / f"{model.stem}-2.json")


if __name__ == "__main__":
    main()
