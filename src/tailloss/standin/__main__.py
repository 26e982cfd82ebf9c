"""Make the stand-in, with `python -m tailloss.standin FOLDER`."""

from pathlib import Path

import typer

from tailloss.standin.generate import generate
from tailloss.standin.targets import SEED


def main(folder: Path, seed: int = SEED) -> None:
    """Fit the synthetic stand-in to the printed statistics, and write it to FOLDER."""
    generate(folder, seed)


if __name__ == "__main__":
    typer.run(main)
