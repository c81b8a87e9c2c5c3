"""`python -m wf`."""

from wf.cli import main

main(prog_name="wf")
