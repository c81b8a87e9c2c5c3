"""The `femref` program."""

import gc
import sys

from femref import startup


def main() -> None:
    startup.prepare()
    if sys.argv[1:2] == ["solve"]:
        for package in startup.UNUSED_BY_A_SOLVE:
            startup.defer(package)
    from femref.cli import main as commands

    try:
        commands(prog_name="femref")
    finally:
        gc.freeze()  # Or Python would collect every object as it exits.


if __name__ == "__main__":
    main()
