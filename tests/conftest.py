import functools

import pytest
from click.testing import CliRunner


@pytest.fixture(scope="session")
def solved():
    """`femref.solve` on a geometry's ratios, remembering what it has solved."""
    import femref

    @functools.cache
    def solve(quality="draft", **ratios):
        return femref.solve(femref.Geometry(**ratios), quality)

    return solve


@pytest.fixture
def femref_command():
    from femref.cli import main

    return lambda line, *more: CliRunner().invoke(main, [*line.split(), *map(str, more)])
