import contextlib
import csv
import importlib
import os
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import psutil
import pytest
from click.testing import CliRunner

import femref
from femref.cli import main
from femref.study.engine.worker import attempt

HERE = Path(__file__).parent

# The command itself, with a stand-in for the finite elements.
_COMMAND = """
import functools, signal, stand_in, femref.study, femref.cli
signal.signal(signal.SIGINT, signal.default_int_handler)
femref.study.run = functools.partial(femref.study.run, solver=stand_in.scripted)
femref.cli.main()
"""
# The same command once for each line of input, each time in a new process that has its modules
# already. It prints that process's id, and then its status.
_REPEATED = """
import os, sys, stand_in, femref.study, femref.cli
while sys.stdin.readline():
    if not (child := os.fork()):
        os.dup2(2, 1)
        exec(%r)
    print(child, flush=True)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
"""


def in_this_process():
    """Starting a worker takes longer than all else in a test that is not about processes."""

    def each(function, tasks):
        return ((task, attempt(function, task)) for task in tasks)

    workers = SimpleNamespace(map=each, close=lambda: None)
    return mock.patch("femref.study.session.LocalWorkers", lambda jobs: workers)


class Bench:
    """A study file, its folder, and the script of the stand-in solver."""

    def __init__(self, root, solver):
        self.root, self.solver = root, solver
        self.file, self.out = root / "study.toml", root / "out"
        self.started = []

    def write(self, text, extra="fit = false\nreport = false\n"):
        self.file.write_text(extra + text, encoding="utf-8")
        return self.file

    def run(self, out=None, **arguments):
        arguments = {"jobs": 1, "progress": False, "solver": self.solver} | arguments
        with in_this_process():
            return femref.run(self.file, out or self.out, **arguments)

    def extend(self, **arguments):
        with in_this_process():
            return femref.extend(self.out, progress=False, solver=self.solver, **arguments)

    def reference(self, **arguments):
        with in_this_process():
            return femref.reference(self.out, progress=False, solver=self.solver, **arguments)

    def command(self, *arguments):
        return CliRunner().invoke(main, [str(argument) for argument in arguments])

    def start(self, *options):
        arguments = ["-c", _COMMAND, "run", self.file, "--out", self.out, *options]
        return self.spawn(*arguments, stderr=subprocess.PIPE)

    def starter(self, *options):
        """A function that does what `start` does, but sooner.

        It returns the run's process, and a function that waits for its status.
        """
        arguments = ["-c", _REPEATED % _COMMAND, "run", self.file, "--out", self.out, *options]
        parent = self.spawn(*arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

        def start():
            print(file=parent.stdin, flush=True)
            run = psutil.Process(int(parent.stdout.readline()))
            return run, lambda: int(parent.stdout.readline())

        return start

    def spawn(self, *arguments, cwd=None, **streams):
        streams = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL) | streams
        path = os.pathsep.join(filter(None, [str(HERE), os.environ.get("PYTHONPATH")]))
        process = psutil.Popen(
            [sys.executable, *map(str, arguments)], env=os.environ | {"PYTHONPATH": path}, cwd=cwd,
            text=True, start_new_session=True, **streams,
        )  # fmt: skip
        self.started.append(process)
        return process

    def order(self, name, action):
        (self.root / name).write_text(str(action))

    def calls(self):
        """The process and the geometry of each solve so far."""
        log = self.root / "calls"
        return (
            [tuple(s.split(" ", 1)) for s in log.read_text().splitlines()] if log.exists() else []
        )

    def records(self):
        return sorted((self.out / "cases").glob("*.json"))

    def rows(self, name="table.csv"):
        with (self.out / name).open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    def table(self):
        return (self.out / "table.csv").read_bytes()

    def undisturbed_table(self):
        self.run(self.root / "undisturbed")
        (self.root / "calls").unlink()
        return (self.root / "undisturbed" / "table.csv").read_bytes()

    def wait_for(self, condition):
        deadline = time.monotonic() + 60
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError("what the test waits for never happened")
            time.sleep(0.005)

    def wait_until_gone(self, processes):
        def is_gone(process):
            try:
                return process.status() == psutil.STATUS_ZOMBIE
            except psutil.NoSuchProcess:
                return True

        self.wait_for(lambda: all(map(is_gone, processes)))


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    monkeypatch.setenv("STAND_IN", str(tmp_path))
    bench = Bench(tmp_path, importlib.import_module("stand_in").scripted)
    yield bench
    for process in bench.started:
        if process.poll() is None:
            for started in [process, *process.children(recursive=True)]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    started.kill()
        process.wait()
        for stream in filter(None, (process.stdin, process.stdout, process.stderr)):
            stream.close()
