"""``lifelines-ext study``."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from lifelines_ext.core.files import write_whole

# Named here too, so that the help needs no heavy import.
STUDIES = ("weibull-type2", "weibull-complete", "glfr", "poisson")


def add_command(commands: Any) -> None:
    parser = commands.add_parser(
        "study", help="rerun a paper's simulation study", description="Rerun a paper's simulation study."
    )
    parser.add_argument("name", choices=STUDIES)
    parser.add_argument(
        "--replications", type=int, metavar="N", help="samples a scenario (default: the paper's)"
    )
    parser.add_argument(
        "--jobs", type=int, default=-1, metavar="N", help="worker processes (default: one a core)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument(
        "--at-failures",
        action="store_true",
        help="score each sample at its own failure times, as Kadhim does",
    )
    parser.add_argument(
        "--output",
        type=Path,
        metavar="PATH",
        help="a .csv file for the summary, a .tex or .html file for one table, or a folder for them all",
    )
    add = parser.add_argument_group("the table in .tex and .html").add_argument
    add("--measure", choices=("imse", "mse", "bias", "mean"), default="imse", help="default: imse")
    add("--parameter", nargs="+", metavar="NAME", help="of these parameters, and not of R(t)")
    add("--relative-to", metavar="ESTIMATOR", help="divide each row by this one's figure")
    add(
        "--digits",
        type=int,
        choices=range(1, 16),
        default=3,
        metavar="N",
        help="significant ones (default: 3)",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    if options.jobs == 0:
        raise ValueError("--jobs must be 1 or more, or -1 for every core.")
    files = {} if options.output is None else _output_files(options.output)
    if (options.measure != "imse" or options.parameter or options.relative_to) and not files.keys() & {
        ".tex",
        ".html",
    }:
        raise ValueError(
            "--measure, --parameter and --relative-to need an --output of .tex or .html, or a folder."
        )
    from lifelines_ext.simulation.studies import run_study

    times = "failures" if options.at_failures else None
    choice = {name: getattr(options, name) for name in ("measure", "relative_to", "parameter")}
    if options.relative_to or options.parameter:  # a slip in these is better found before the long run
        run_study(options.name, 1, times=times).table(**choice)
    study = run_study(options.name, options.replications, options.seed, options.jobs, times=times)
    for table, path in files.items():
        path.parent.mkdir(exist_ok=True)
        if table == ".tex":
            study.to_latex(**choice, digits=options.digits, standalone=True, path=path)
        elif table == ".html":
            study.to_html(**choice, digits=options.digits, path=path)
        else:
            write_whole(path, getattr(study, table).to_csv(index=False, lineterminator="\n"))
    print(study)
    return 0


def _output_files(output: Path) -> dict[str, Path]:
    """Checked before the study runs, so that a slip of the pen does not waste it."""
    if not output.parent.is_dir():
        raise ValueError(f"--output: the folder {output.parent} does not exist.")
    if output.suffix.lower() == ".csv":
        return {"summary": output}
    if output.suffix.lower() in (".tex", ".html"):
        return {output.suffix.lower(): output}
    if not output.is_dir() and (output.suffix or output.exists()):
        raise ValueError(f"--output must be a .csv, .tex or .html file, or a folder; got {output}.")
    long = {table: output / f"{table}.csv" for table in ("summary", "pointwise", "parameters", "failures")}
    return long | {suffix: output / f"table{suffix}" for suffix in (".tex", ".html")}
