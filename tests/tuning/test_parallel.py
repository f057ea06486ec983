import socket
import sys
from contextlib import ExitStack

import pytest
from loopback_cluster import loopback_cluster
from parallel_tasks import blas_threads, die, square, warnings_are_untouched

from ccnquad import CcnquadWarning
from ccnquad._support import parallel


@pytest.mark.parametrize("mode", ["serial", "processes", "dask"])
def test_results_warnings_and_errors_come_back_in_order(mode, tmp_path, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    with ExitStack() as stack:
        if mode == "dask":
            pytest.importorskip("distributed")
            cluster = stack.enter_context(loopback_cluster(tmp_path, threads=(2,)))
            pool = stack.enter_context(parallel.workers(scheduler=cluster.address))
        else:
            pool = stack.enter_context(parallel.workers(1 if mode == "serial" else 2))
        with pytest.warns(CcnquadWarning) as raised:
            assert list(pool.map(square, range(6))) == [0, 1, 4, 9, 16, 25]
        assert [str(warning.message) for warning in raised] == ["1 is odd", "3 is odd", "5 is odd"]
        results = pool.map(square, [2, -1, -2])
        assert next(results) == 4
        with pytest.raises(ValueError, match="-1 is negative"):
            next(results)
        assert list(pool.map(square, [])) == []
        assert list(pool.map(blas_threads, range(2))) == [{1}, {1}]
        if mode != "serial":
            assert all(pool.map(warnings_are_untouched, range(2)))

        if mode == "processes":
            with pytest.raises(OSError, match="a worker process died"):
                list(pool.map(die, range(2)))
        if mode == "dask":
            results = pool.map(square, [0] * 100)
            next(results)
            cluster.scheduler.kill()
            with pytest.raises(OSError, match="lost the Dask scheduler"):
                list(results)


def test_the_scheduler_needs_no_ccnquad(tmp_path):
    pytest.importorskip("distributed")
    with (
        loopback_cluster(tmp_path, threads=(1,), without_ccnquad=["scheduler"]) as cluster,
        parallel.workers(scheduler=cluster.address) as pool,
    ):
        assert list(pool.map(square, [2, 4])) == [4, 16]


def test_workers_that_lack_ccnquad_are_named(tmp_path):
    pytest.importorskip("distributed")
    with (
        loopback_cluster(tmp_path, threads=(1,), without_ccnquad=["workers"]) as cluster,
        parallel.workers(scheduler=cluster.address) as pool,
        pytest.raises(ValueError, match=r"workers at tcp.* need this release of ccnquad"),
    ):
        list(pool.map(square, [2, 4]))


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(OSError, match=f"cannot reach a Dask scheduler at {address}"):
            parallel.workers(scheduler=address).__enter__()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"jobs": 0}, "jobs is 0"),
        ({"jobs": 2, "scheduler": ""}, "not both"),
        ({"scheduler": ""}, "not an address"),
        ({"scheduler": "127.0.0.1"}, "not an address"),
        ({"scheduler": "tcp://127.0.0.1:99999"}, "not an address"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        parallel.workers(**arguments).__enter__()


def test_a_missing_dask_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with socket.socket() as reserved, pytest.raises(ValueError, match=r"\[dask\] extra"):
        reserved.bind(("127.0.0.1", 0))
        parallel.workers(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}").__enter__()
