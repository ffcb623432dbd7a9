"""Run every benchmark, or those named, each in its own process."""

import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
SHARED = {"run", "measure", "synthetic"}


def main() -> None:
    names = sys.argv[1:] or sorted({path.stem for path in FOLDER.glob("*.py")} - SHARED)
    for name in names:
        print(f"\n== {name}", flush=True)
        subprocess.run([sys.executable, FOLDER / f"{name}.py"], check=True)


if __name__ == "__main__":
    main()
