"""Print the tables of docs/speed.md: ``python -m tests.benchmarks [peers|scaling]``."""

import argparse
import itertools
import warnings

import numpy as np

from tests.benchmarks.measure import spelled


def ratio(value):
    size = max(value, 1 / value)
    times = f"{size:,.0f}" if size >= 10 else f"{size:.1f}"
    return f"{times} times {'faster' if value >= 1 else 'as long'}"


def print_peers(only=None):
    from tests.benchmarks.peers import COMPARISONS

    print("| work | ours | peer | its time | ours is |\n|---|---|---|---|---|")
    for comparison in COMPARISONS:
        if only not in (None, comparison.__name__):
            continue
        # The peers warn freely, and lifelines changes NumPy's error state.
        with warnings.catch_warnings(action="ignore"), np.errstate():
            for name, ours, peer, theirs in comparison():
                print(
                    f"| {name} | {spelled(ours)} | {peer} | {spelled(theirs)} | {ratio(theirs / ours)} |",
                    flush=True,
                )


def print_scaling():
    from tests.benchmarks.scaling import growth, growth_of_other_tables, large_comparison, study_memory

    print(
        "\n| fitter | 1e6 rows | memory | time over 1e5's | memory over 1e5's | time, 1e9 survivors over "
        "1e4 |"
    )
    print("|---|---|---|---|---|---|")
    for row in itertools.chain(growth(), growth_of_other_tables()):
        print(f"| {' | '.join(row)} |", flush=True)
    duration, memory = large_comparison()
    print(f"\ncompare, n = 1e6: {spelled(duration)}, {memory / 1e6:.0f} MB")
    few, many = study_memory()
    print(f"\nsimulate, n = 100: {few / 1e6:.1f} MB at 1e4 replications, {many / 1e6:.1f} MB at 1e6")


if __name__ == "__main__":
    parts = {"peers": print_peers, "scaling": print_scaling}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts)
    chosen = parser.parse_args().part
    for name, run in parts.items():
        if chosen in (None, name):
            run()
