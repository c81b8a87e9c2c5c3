"""A solve leaves the program that called it as it was."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import gmsh
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import femref

STRIP = femref.Geometry(crack="plate", a_c=0, a_t=0.4)
# Gmsh does its harm when it first starts, so this needs a fresh process.
HOST = """
import locale, resource, signal, subprocess, threading
import femref

def state():
    stack = resource.getrlimit(resource.RLIMIT_STACK)
    return locale.setlocale(locale.LC_ALL), stack, sorted(subprocess.check_output("env").split())

caught = []
signal.signal(signal.SIGTERM, lambda *_: caught.append(True))
signal.signal(signal.SIGHUP, signal.SIG_IGN)
before, strip = state(), femref.Geometry(crack="plate", a_c=0, a_t=0.4)
thread = threading.Thread(target=lambda: print(femref.solve(strip, "draft").Y0))
thread.start()
thread.join()
for number in (signal.SIGHUP, signal.SIGPIPE, signal.SIGTERM):
    signal.raise_signal(number)
assert caught and state() == before
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has none of these signals")
def test_signals_locale_limits_and_environment_are_kept():
    printed = subprocess.check_output([sys.executable, "-c", HOST])
    assert float(printed) == pytest.approx(2.1114, rel=1e-3)


def test_a_callers_gmsh_and_ours_do_not_meet(tmp_path):
    def their_nodes():
        gmsh.model.mesh.clear()
        gmsh.model.mesh.generate(2)
        return len(gmsh.model.mesh.getNodes()[0])

    femref.write_mesh(STRIP, tmp_path / "alone.msh", "draft")
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        gmsh.model.add("theirs")
        gmsh.model.occ.addRectangle(0, 0, 0, 0.01, 0.01)
        gmsh.model.occ.synchronize()
        before, options = their_nodes(), {"Mesh.Algorithm": 11, "Mesh.Binary": 1}
        usual = {name: gmsh.option.getNumber(name) for name in options}
        for name, value in options.items():
            gmsh.option.setNumber(name, value)
        assert pytest.approx(2.1114, rel=1e-3) == femref.solve(STRIP, "draft", refine=0.7).Y0
        femref.write_mesh(STRIP, tmp_path / "beside.msh", "draft")
        for name, value in options.items():
            assert gmsh.option.getNumber(name) == value
            gmsh.option.setNumber(name, usual[name])
        assert (gmsh.model.getCurrent(), their_nodes()) == ("theirs", before)
    finally:
        gmsh.finalize()
    assert (tmp_path / "beside.msh").read_bytes() == (tmp_path / "alone.msh").read_bytes()


def test_overlapping_solves_give_blas_its_threads_back():
    inside, go_on = ([threading.Event(), threading.Event()] for _ in range(2))

    def solve(k):
        def waiting(x, z):
            inside[k].set()
            return x * go_on[k].wait(60)

        return femref.solve(STRIP, "draft", loads={"waiting": waiting})

    femref.solve(STRIP, "draft")  # Loads every BLAS.
    with threadpool_limits(2), ThreadPoolExecutor(2) as pool:
        before, solves = threadpool_info(), []
        for k in range(2):
            solves.append(pool.submit(solve, k))
            inside[k].wait(60)
        for k in range(2):  # The first to start is the first to end.
            go_on[k].set()
            solves[k].result()
        assert threadpool_info() == before
