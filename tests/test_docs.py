"""The examples of the README and the manual."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

import lifelines_ext as lx
from lifelines_ext.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


COMMANDS = [
    command
    for page in PAGES
    for block in blocks(page, "sh")
    for command in re.findall(r"(?:^|/)lifelines-ext (.*)", block, re.MULTILINE)
]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", pages_with("python"))
def test_scripts_run_and_print(page, capsys):
    exec(compile("\n".join(blocks(page, "python")), page.name, "exec"), {"__name__": "example"})
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", pages_with("pycon"))
def test_transcripts_show_the_real_output(page):
    example = doctest.DocTestParser().get_doctest("\n".join(blocks(page, "pycon")), {}, page.name, None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert result.attempted and not result.failed


@pytest.mark.parametrize("command", COMMANDS)
def test_commands_succeed(command):
    quickly = ["--replications", "2", "--jobs", "1"] if command.startswith("study") else []
    assert main([*shlex.split(command), *quickly]) == 0


def test_the_readme_quotes_what_its_examples_print(capsys):
    exec("\n".join(blocks(PAGES[0], "python")), {})
    printed = iter(capsys.readouterr().out.splitlines())
    # Each search goes on from the line last found, so the order is checked too.
    assert [line for line in blocks(PAGES[0], "text")[0].splitlines() if line not in printed] == []


def test_the_readme_quotes_its_fitters_figures():
    names = {}
    exec(examples := "\n".join(blocks(PAGES[0], "python")), names)
    figures = names["weibull"].reliability(500).iloc[0]
    assert "# {:.2f}, with 95% limits {:.2f} and {:.2f}".format(*figures) in examples


def test_a_whole_study_takes_25_lines_and_writes_its_tables_and_figures():
    study = blocks(ROOT / "docs" / "simulation.md", "python")[0]
    exec(study.replace("replications=300", "replications=20"), {})
    assert study.count("\n") <= 25 and "Shrunk" in Path("shape.tex").read_text()
    assert sorted(path.name for path in Path().iterdir()) == ["imse.pdf", "imse.tex", "mean.pdf", "shape.tex"]


def test_the_sample_file_is_read(capsys):
    Path("pumps.csv").write_text(blocks(ROOT / "docs" / "command.md", "text")[0])
    assert main(["compare", "pumps.csv"]) == 0
    assert "1 failed, 1 still working" in capsys.readouterr().out


def test_the_api_reference_lists_every_public_name():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in lx.__all__ if f".{name}" not in reference] == ["__version__"]
