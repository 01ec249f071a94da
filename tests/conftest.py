import matplotlib
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from lifelines_ext.cli import main
from tests.interpreted import interpreted_text

matplotlib.use("Agg")
# Every run tries the same examples, and none depends on the speed of the machine.
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def isolated_state():
    """lifelines' Kaplan-Meier switches NumPy's warnings off for good, which would hide ours."""
    from matplotlib import pyplot

    with np.errstate(divide="warn", invalid="warn", over="warn"):
        yield
    pyplot.close("all")


@pytest.fixture
def saved(tmp_path):
    """Write text or bytes to a file, and give its name."""

    def save(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return save


@pytest.fixture
def read():
    """The data that the command would analyse."""
    return interpreted_text


@pytest.fixture
def run(capsys):
    """The command's exit status, output and errors."""
    return lambda *arguments: (main([str(argument) for argument in arguments]), *capsys.readouterr())
