"""One seed gives one result, however the run is spread, stopped or resumed."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import scphy
from scphy.cli import main
from scphy.tree.newick import to_newick

OPTIONS = {"starts": 6, "bootstrap": 60, "seed": 4}
PATIENCE = 300


def trees(result):
    return [to_newick(tree) for tree in (result.phylogeny, *result.replicates)]


@pytest.fixture(scope="module")
def vcf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    scphy.simulate.genotypes(cells=20, sites=800, depth=4).write(folder)
    return folder / "cells.vcf.gz"


@pytest.fixture(scope="module")
def expected(vcf):
    return trees(scphy.infer(vcf, threads=1, **OPTIONS))


def command(vcf, out):
    flags = [word for name, value in OPTIONS.items() for word in (f"--{name}", str(value))]
    return ["infer", str(vcf), "--out", str(out), *flags]


def test_two_threads(vcf, expected):
    assert trees(scphy.infer(vcf, threads=2, **OPTIONS)) == expected


def test_any_executor(vcf, expected):
    with ThreadPoolExecutor(2) as pool:
        assert trees(scphy.infer(vcf, executor=pool, **OPTIONS)) == expected


@pytest.mark.parametrize(("how", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_an_interrupted_command_carries_on(vcf, expected, tmp_path, capsys, how, status):
    words = [sys.executable, "-m", "scphy", *command(vcf, tmp_path), "--threads", "1"]
    process = subprocess.Popen(
        words,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs, and so some test runners, hand down an ignored Ctrl-C.
    )
    deadline = time.monotonic() + PATIENCE
    while not (tmp_path / "checkpoint" / "start-1.npz").exists():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.005)
    process.send_signal(how)
    assert "Traceback" not in process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == status and not (tmp_path / "result.scphy").exists()
    if how == signal.SIGINT:
        assert json.loads((tmp_path / "summary.json").read_text())["stopped"]
        assert "Healthy" in (tmp_path / "best.nwk").read_text()

    kept = (tmp_path / "checkpoint" / "start-1.npz").stat().st_mtime_ns
    assert main(command(vcf, tmp_path)) == 0
    assert "resuming" in capsys.readouterr().err
    assert (tmp_path / "checkpoint" / "start-1.npz").stat().st_mtime_ns == kept
    assert trees(scphy.load(tmp_path / "result.scphy")) == expected


def test_dask_workers_of_which_one_is_killed(vcf, expected, tmp_path):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, distributed.Client(cluster) as client:
        workers = list(client.run(os.getpid).values())
        assert len({os.getpid(), *workers}) == 3

        def kill_one(monitor):
            if monitor.stage == "bootstrap" and monitor.done == 5 and len(workers) == 2:
                os.kill(workers.pop(), signal.SIGKILL)

        result = scphy.infer(vcf, executor=client, monitor=scphy.Monitor(kill_one), **OPTIONS)
        assert len(workers) == 1 and trees(result) == expected

        assert main([*command(vcf, tmp_path), "--scheduler", cluster.scheduler_address]) == 0
        assert trees(scphy.load(tmp_path / "result.scphy")) == expected


@pytest.mark.parametrize(
    "stage", ["fitting the model", "searching", "polishing the best tree", "bootstrap"]
)
def test_cancelling_keeps_the_best_tree_so_far(vcf, expected, stage):
    def cancel(monitor):
        if monitor.stage == stage and monitor.trace and (stage != "bootstrap" or monitor.done >= 3):
            monitor.cancel()

    result = scphy.infer(vcf, monitor=scphy.Monitor(cancel), threads=2, **OPTIONS)
    assert result.summary["stopped"] and any("stopped" in notice for notice in result.notices)
    again = scphy.evaluate(vcf, result.phylogeny, params=result)
    assert again.log_likelihood == pytest.approx(result.log_likelihood, rel=1e-12)
    if stage == "bootstrap":
        finished = scphy.bootstrap(result, OPTIONS["bootstrap"])
        assert trees(finished) == expected and not finished.summary["stopped"]


def test_cancelling_before_there_is_a_tree(vcf):
    monitor = scphy.Monitor()
    monitor.cancel()
    with pytest.raises(scphy.Cancelled):
        scphy.infer(vcf, monitor=monitor)
