"""A real Dask scheduler and two worker processes, all on loopback."""

import gc
import json
import socket
import subprocess
import sys

import pytest
from support import METHODS, clip, write_clip

from limbseek import Library, LimbseekError
from limbseek.library.cluster import workers
from limbseek.library.write import compaction


@pytest.fixture
def cluster(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 60)
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    address, quiet = (
        f"tcp://127.0.0.1:{port}",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    commands = [["scheduler", "--port", str(port)], *[["worker", address, "--no-nanny", "--nthreads", "1"]] * 2]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *words, *quiet], cwd=tmp_path, stderr=subprocess.DEVNULL)
        for words in commands
    ]
    try:
        client = workers.workers_at(address).client
        client.wait_for_workers(2, timeout=60)
        yield address, processes[1:], client
        client.close()
    finally:
        for process in processes:
            process.kill()
            process.wait()
        # Dask's abandoned tasks log tracebacks when they are collected, which must not happen within a later test.
        gc.collect()


def test_equal_hits_and_a_killed_worker_loses_nothing(cluster, tmp_path, monkeypatch, run):
    address, processes, client = cluster
    monkeypatch.setattr(compaction, "SHARD_SECONDS", 30.0)
    for n in range(40):
        write_clip(
            tmp_path / f"in/{n}.bvh", ("walk", "run", "jump", "kick")[n % 4], ("swing", "wave", "punch")[n % 3], n
        )
    local, remote = Library.create(tmp_path / "local"), Library.create(tmp_path / "remote")
    local.add(tmp_path / "in")

    def kill_a_worker(stage, done, total):
        if (stage, done) == ("Reading", 10):
            processes[0].kill()

    assert len(remote.add(tmp_path / "in", scheduler=address, progress=kill_a_worker).added) == 40
    assert (dict(remote.clips), remote.check(), len(client.nthreads())) == (dict(local.clips), [], 1)
    assert run("reindex", remote.folder, "--scheduler", address)[0] == 0
    for method in (*METHODS, "keyspace"):
        assert remote.search(clip(), "legs", method=method, scheduler=address) == local.search(
            clip(), "legs", method=method
        )
    remote.remove("0")
    hits = json.loads(run("search", remote.folder, "4", "--top", 99, "--json", "--scheduler", address)[1])
    assert hits == [vars(hit) for hit in remote.search("4", top=99)]
    done = client.run(lambda dask_worker: {entry[0].partition("-")[0] for entry in dask_worker.state.log})
    assert {"ingest", "build_shard", "_on_shard"} <= set.union(*done.values())


def test_no_scheduler_is_a_clear_error(library, monkeypatch):
    monkeypatch.setattr(workers, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(LimbseekError, match="no Dask scheduler"):
            library.search(clip(), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


def test_an_add_gives_up_when_the_last_worker_dies(cluster, empty, tmp_path, monkeypatch):
    address, processes, _ = cluster
    monkeypatch.setattr(workers, "WORKER_SECONDS", 2)
    files = [write_clip(tmp_path / f"in/{n}.bvh", seed=n) for n in range(20)]

    def kill_all(stage, done, total):
        for process in processes:
            process.kill()

    with pytest.raises(LimbseekError, match="has no workers"):
        empty.add(files, scheduler=address, progress=kill_all)
    assert len(empty.add(files).added) == 20
