"""Analyse random tables, and list the faults by kind: `python -m tests.properties.sweep --cases 2000`."""

import argparse
import sys
import time
from collections import Counter, defaultdict

import matplotlib

from tests.properties.sweep.cases import KINDS, TURNS, case
from tests.properties.sweep.checks import outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0, help="of the first case; the next has the next")
    parser.add_argument("--cases", type=int, default=200)
    parser.add_argument("--page-every", type=int, default=10, help="make the page in one case of so many")
    parser.add_argument("--only", type=int, nargs="+", help="repeat the cases with these seeds")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=TURNS, help="by default, all")
    given = parser.parse_args()
    matplotlib.use("Agg")
    seeds = given.only or range(given.seed, given.seed + given.cases)
    found, refused, start = defaultdict(list), Counter(), time.process_time()
    slowest = 0.0, seeds[0]
    for seed in seeds:
        kind = given.kinds[seed % len(given.kinds)]
        table, options = case(kind, seed)
        # Counted in rounds, so that every kind has its pages.
        began = time.process_time()
        refusal, faults = outcome(table, options, seed // len(given.kinds) % given.page_every == 0)
        slowest = max(slowest, (round(time.process_time() - began, 1), seed))
        refused[kind] += refusal is not None
        for fault, evidence in faults:
            if not found[fault]:
                print(
                    f"== {fault}: seed {seed}, {kind}, {len(table)} rows, {options}\n{evidence}", flush=True
                )
            found[fault].append(seed)
    for fault, at in found.items():
        print(f"{len(at):4} {fault}: seeds {at[:12]}")
    faulty, each = len(set().union(*found.values())), (time.process_time() - start) / len(seeds)
    print(f"{len(seeds)} cases, {faulty} with faults, {each:.2f} s of CPU each. Refused: {dict(refused)}")
    print("The slowest took {} s: seed {}.".format(*slowest))
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
