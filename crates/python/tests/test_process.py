"""The package inside a process: its libraries, threads, signals, forks and memory."""

import doctest
import importlib
import importlib.metadata
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from conftest import COMMAND, DATA, python

import eht

# Each would take far longer than any test may.
ENDLESS = {
    "a proof": "eht.SubsetRegressor(size=30, prove=True).fit(X, y)",
    "a search": "eht.SubsetClassifier(size=100, beam=1000, ridge=1).fit(X, y > 0)",
    "a solve": "eht.solve(X, y, lam=0, solver='iht', l_factor=1e9, max_iter=10**12, trace=False)",
    "a study": "eht.Study(study | {'solver': [{'method': 'exact'}]}).run()",
    "a function": "eht.Study(study, {'mine': lambda problem: time.sleep(1000)}).run()",
}
SET_UP = """
import sys, time, numpy as np, eht
X, y = np.random.default_rng(0).standard_normal((300, 200)), np.random.default_rng(1).standard_normal(300)
signals = {"rows": 300, "columns": 200, "nonzeros": 30, "noise": 100}
study = {"trials": 9, "data": {"regression": signals}, "problem": {"size": 30}, "stop": {"max_seconds": 1000}}
eht.SubsetRegressor, eht.Study
"""


@pytest.mark.parametrize("work", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_ends_the_work_and_leaves_the_process_usable(work):
    script = f"""{SET_UP}
print("started", flush=True)
try:
    {work}
except KeyboardInterrupt:
    time.sleep(0.5)
    used = time.process_time()
    time.sleep(0.5)
    print(time.process_time() - used < 0.25, eht.solve([[1]], [2], lam=1).status)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, text=True) as child:
        try:
            assert child.stdout.readline() == "started\n"
            time.sleep(0.5)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=30)[0] == "True stationary\n"
        finally:
            child.kill()


def test_a_study_resumes_straight_after_ctrl_c():
    python("""
        import os, signal, eht
        calls = []
        def zero(problem):
            calls.append(1)
            if len(calls) == 3:
                os.kill(os.getpid(), signal.SIGINT)
            return problem.x0
        signals = {"rows": 20, "columns": 9, "nonzeros": 3}
        keys = {"trials": 5, "repeats": 1, "data": {"regression": signals}, "problem": {"size": 3}}
        study = eht.Study(keys, {"zero": zero})
        try:
            study.run(n_jobs=1)
        except KeyboardInterrupt:
            assert len(study.run().runs) == 5
        # One stored run is repeated, to see that the function is the same.
        assert len(calls) == 7
    """)


@pytest.mark.parametrize("solver", ["'solver': [{'method': 'iht'}]", "'solver': []"])
def test_ctrl_c_ends_a_study_whose_loss_is_in_python(solver):
    python(f"""
        import os, signal, time, eht
        calls = []
        def gradient(x):
            calls.append(1)
            if len(calls) == 50:
                os.kill(os.getpid(), signal.SIGINT)
            return x - 1
        def endless(problem):
            while True:
                problem.gradient(problem.x0 + len(calls))
        keys = dict(loss=(lambda x: 0.5 * (x - 1) @ (x - 1), gradient), x0=[0, 0], size=2, lipschitz=1e9)
        study = eht.Study({{'stop': {{'max_iterations': 10**9}}, {solver}}}, {{"endless": endless}})
        started = time.monotonic()
        try:
            study.add_problem("slow", lambda rng: keys).run()
        except KeyboardInterrupt:
            assert time.monotonic() - started < 20
        else:
            raise SystemExit("it ran to its end")
    """)


def test_a_long_call_lets_other_threads_run_and_shows_its_progress(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    random, ticks = np.random.default_rng(0), 0
    model = eht.SubsetRegressor(size=30, prove=True, max_seconds=2)
    fit = threading.Thread(target=model.fit, args=(random.standard_normal((300, 200)), random.standard_normal(300)))
    fit.start()
    while fit.is_alive():
        ticks += 1
        time.sleep(0.001)
    shown = capsys.readouterr().err
    assert ticks > 100 and "sizes proved" in shown and shown.endswith(" \r") and not model.path_.proved.all()


def test_nothing_hangs_after_a_fork():
    python(f"""{SET_UP}
import multiprocessing
big = np.random.default_rng(2).standard_normal((1500, 1500))
def work(name):
    fits = eht.SubsetRegressor(max_size=3, n_jobs=2).fit(X, y), eht.SubsetRegressor(size=2, n_jobs=2).fit(big, big[0])
    proof = eht.SubsetRegressor(size=3, prove=True, n_jobs=2).fit(X[:, :40], y)
    points = [eht.solve(big, big[0], size=2, solver=it, n_jobs=2).x for it in ("auto", "omp", "search")]
    runs = eht.Study(study | {{"solver": [{{"method": "omp"}}]}}).run(name, n_jobs=2).runs
    return [it.tolist() for it in (fits[0].coef_, fits[1].coef_, proof.coef_, *points, runs.objective)]
first = work("parent")
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert pool.map(work, "ab") == [first, first]
""")


def test_a_thousand_fits_leave_memory_and_threads_flat():
    found = python(f"""{SET_UP}
import os
def after(count):
    for _ in range(count):
        rows = X[:, :8].copy()
        eht.SubsetRegressor(size=2, cv=2).fit(rows, y).predict(rows)
        eht.solve(rows, y, size=2, callback=lambda it: False)
    time.sleep(0.2)
    pages = int(open("/proc/self/statm").read().split()[1])
    return pages * os.sysconf("SC_PAGESIZE"), len(os.listdir("/proc/self/task"))
first = after(200)
print(*np.subtract(after(1000), first))
""").stdout
    growth, threads = map(int, found.split())
    # A thousand copies of the rows would be 19 MB.
    assert growth < 2e6 and threads == 0


@pytest.mark.parametrize(
    "imports", ["eht._native, numpy, scipy.linalg, h5py", "numpy, scipy.linalg, h5py, eht._native"]
)
def test_it_uses_its_own_libraries_beside_those_of_others(imports):
    python(f"""
        import {imports}, eht, threadpoolctl
        def others():
            return [it["num_threads"] for it in threadpoolctl.threadpool_info() if "eht.libs" not in it["filepath"]]
        signals = {{"rows": 200, "columns": 100, "nonzeros": 3}}
        study = eht.Study({{"data": {{"regression": signals}}, "problem": {{"lambda": 1}}}})
        study.add_solver("zero", lambda problem: problem.x0)
        before, runs = others(), study.run("out", products="blas").runs
        with h5py.File("out/results.h5") as file:
            assert len(eht.load("out").runs) == 1 and "study" in file
        assert others() == before and scipy.linalg.solve(2 * numpy.eye(200), numpy.ones(200))[0] == 0.5
        files = {{line.split()[-1] for line in open("/proc/self/maps") if "openblas" in line or "libhdf5" in line}}
        assert sum("eht.libs" in file for file in files) == 1 and all("site-packages" in file for file in files), files
    """)


def test_the_wheel_carries_few_libraries_and_the_licence_of_each():
    files = importlib.metadata.files("eht")
    libraries = {file.name.split("-")[0].removeprefix("lib") for file in files if file.parts[0] == "eht.libs"}
    licences = {file.stem.lower().removeprefix("lib") for file in files if "licenses" in file.parts}
    assert "openblas" in libraries and len(libraries) <= 8
    assert libraries | {"hdf5", "zlib", "lzf"} <= licences


def test_the_command_has_the_programs_statuses_and_loads_no_numpy():
    def run(*arguments, **environment):
        return subprocess.run([COMMAND, *arguments], capture_output=True, text=True, env=os.environ | environment)

    assert run("--version").stdout.startswith(f"eht {eht.__version__} ")
    assert [run(*it).returncode for it in (["fit", DATA / "diabetes.csv"], ["fit", "none.csv"], ["--none"])] == [
        0,
        2,
        2,
    ]
    assert "numpy" not in run("--version", PYTHONPROFILEIMPORTTIME="1").stderr


@pytest.mark.parametrize("name", ["_regressor", "_classifier", "_solve"])
def test_the_docstrings_examples_hold(name):
    failed, attempted = doctest.testmod(importlib.import_module(f"eht.{name}"))
    assert attempted and not failed
