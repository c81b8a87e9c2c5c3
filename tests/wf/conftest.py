import csv
from pathlib import Path

import pytest

import wf
from studies.independent import by_load

DATA = Path(__file__).parent / "data"


@pytest.fixture(scope="session")
def data():
    return DATA


@pytest.fixture(scope="session")
def table():
    """Converged values for Her and Chang's 15 geometries."""
    return wf.read_table(DATA / "table-format-1.csv")


@pytest.fixture(scope="session")
def independent():
    """{geometry: {point: {load: G}}} from the independent calculation."""
    return {g: {"surface": front[0], "deepest": front[90]} for g, front in by_load().items()}


@pytest.fixture
def write_table(tmp_path):
    """Write rows, given as dictionaries, as a table file, and read it."""

    def write(rows):
        defaults = {"crack": "axial", "side": "inside", "ri_t": 4, "a_c": 0, "F0": "", "F1": ""}
        rows = [defaults | row for row in rows]
        with open(tmp_path / "table.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(k for row in rows for k in row)))
            writer.writeheader()
            writer.writerows(rows)
        return wf.read_table(tmp_path)

    return write
