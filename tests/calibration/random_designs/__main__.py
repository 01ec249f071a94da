"""Coverage on designs drawn at random: python -m tests.calibration.random_designs [subject ...]"""

import argparse
import importlib
import pkgutil
from pathlib import Path

import joblib
import pandas as pd

from tests.calibration.random_designs.scoring import by_figure, score, sides

# Each module of `subjects` has a `draw_design(rng)`.
SUBJECTS = [each.name for each in pkgutil.iter_modules([str(Path(__file__).parent / "subjects")])]


def report(subject, seed, numbers, samples, jobs):
    draw_design = importlib.import_module(f"{__package__}.subjects.{subject}").draw_design
    tasks = (joblib.delayed(score)(draw_design, seed, number, samples) for number in numbers)
    table = pd.concat(joblib.Parallel(jobs)(tasks), ignore_index=True)
    held = sides(table)
    print(f"\n## {subject}: {len(numbers)} designs of {samples} samples, seed {seed}\n")
    print(by_figure(table).to_string(float_format="{:.3g}".format))
    print(f"\nThe mean of {len(held)} sides is {held['held'].mean():.1f}. The worst:\n")
    shown = ["held", "error", "side", "figure", "width", "samples", "number", "design"]
    print(held[shown].head(8).to_string(index=False, float_format="{:.3g}".format))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("subjects", nargs="*", help=f"by default, all of: {', '.join(SUBJECTS)}")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--designs", type=int, default=40)
    parser.add_argument("--only", type=int, nargs="+", help="the numbers of the designs, to look closer")
    parser.add_argument("--samples", type=int, default=400)
    parser.add_argument("--jobs", type=int, default=1)
    asked = parser.parse_args()
    for subject in asked.subjects or SUBJECTS:
        report(subject, asked.seed, asked.only or range(asked.designs), asked.samples, asked.jobs)
