import doctest
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import lifelines_ext as lx
from tests.interface import interface

PUBLIC = [getattr(lx, name) for name in lx.__all__ if callable(getattr(lx, name))]
PUBLIC += [getattr(lx.datasets, name) for name in lx.datasets.__all__]


def docstrings():
    texts = {}
    for public in PUBLIC:
        texts[public.__doc__] = getattr(public, "__name__", None) or public.name
        for name, member in (
            inspect.getmembers(public, inspect.isfunction) if isinstance(public, type) else []
        ):
            if member.__module__.startswith("lifelines_ext") and ">>>" in (member.__doc__ or ""):
                texts.setdefault(member.__doc__, f"{public.__name__}.{name}")
    return [pytest.param(text, id=name) for text, name in texts.items()]


@pytest.mark.parametrize("text", docstrings())
def test_public_docstrings_have_examples_that_run(text):
    example = doctest.DocTestParser().get_doctest(text, {}, "docstring", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(example)
    assert result.attempted and not result.failed


def test_import_leaves_heavy_libraries_for_first_use():
    heavy = "{'statsmodels', 'matplotlib', 'joblib', 'jinja2', 'tqdm', 'dask', 'openpyxl'}"
    code = f"import sys, lifelines_ext; lifelines_ext.compare; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"


def test_the_source_of_every_class_can_be_shown():
    for kind in PUBLIC:
        assert not isinstance(kind, type) or f"class {kind.__name__}" in inspect.getsource(kind)


def test_no_fitter_has_more_than_four_of_our_classes_above_it():
    for kind in PUBLIC:
        above = [
            base for base in getattr(kind, "__mro__", ())[1:] if base.__module__.startswith("lifelines_ext")
        ]
        assert len(above) <= 4, kind


def defines_fitters(path):
    return (
        path.parent.name == "fitters"
        or path.name in ("decisions.py", "conditions.py")
        or re.search(r"^class \w+Fitter\(", path.read_text(encoding="utf-8"), re.MULTILINE)
    )


def test_only_the_fitters_touch_a_fitters_private_members():
    kinds = [kind for kind in PUBLIC if isinstance(kind, type) and kind.__name__.endswith("Fitter")]
    private = {name for kind in kinds for name in dir(kind) if re.match("_[a-z]", name)} | {"_fit_settings"}
    package = Path(lx.__file__).parent
    for path in set(package.rglob("*.py")) - {
        path for path in package.rglob("*.py") if defines_fitters(path)
    }:
        used = set(
            re.findall(r"""(?<!self)(?:\.|attr\(\w+, ")(_[a-z]\w*)""", path.read_text(encoding="utf-8"))
        )
        assert not used & private, path


@pytest.mark.parametrize("version", ["0.1", "0.2", "0.3", "0.4"])
def test_all_that_a_release_offered_is_still_there(version):
    released, now = (
        json.loads((Path(__file__).parent / "data" / f"interface_{version}.json").read_text()),
        interface(),
    )
    assert {name: lost for name, parts in released.items() if (lost := set(parts) - set(now[name]))} == {}
