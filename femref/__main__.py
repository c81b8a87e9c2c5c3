"""The `femref` program."""

import gc
import os


def main() -> None:
    # Before numpy loads: femref runs its own threads, so BLAS need not start and spin any.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collecting the libraries' objects, as they load and again at exit, takes a tenth of a solve.
    gc.set_threshold(200_000)
    from femref.cli import main as commands

    try:
        commands(prog_name="femref")
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
