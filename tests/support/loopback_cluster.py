"""A real Dask cluster on 127.0.0.1, each member a process of its own that a test can kill.

Every member is given its host, since Dask otherwise looks for a route to the internet to choose one.
"""

import asyncio
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

LOOPBACK = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}


@dataclass
class Cluster:
    address: str
    scheduler: subprocess.Popen
    workers: list[subprocess.Popen]


@contextmanager
def loopback_cluster(folder, threads=(1, 2), without_ccnquad=()):
    """A scheduler, and a worker for each count of ``threads``. Workers can import the modules beside this one.

    ``without_ccnquad`` may name "scheduler" and "workers", which then cannot import it.
    """
    members = []

    def start(role, *arguments):
        command = [sys.executable, str(Path(__file__)), str(role in without_ccnquad), *map(str, arguments)]
        members.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True))

    try:
        start("scheduler")
        address = members[0].stdout.readline().strip()
        for count in threads:
            start("workers", address, count)
        assert all(worker.stdout.readline().startswith("tcp://127.0.0.1:") for worker in members[1:])
        yield Cluster(address, members[0], members[1:])
    finally:
        for member in members:
            member.kill()
            member.communicate()


async def _serve(address=None, threads=None):
    from distributed import Scheduler, Worker

    if address is None:
        member = Scheduler(**LOOPBACK)
    else:
        member = Worker(address, nthreads=int(threads), local_directory=".", **LOOPBACK)
    async with member:
        print(member.address, flush=True)
        await member.finished()


if __name__ == "__main__":
    if sys.argv[1] == "True":
        sys.modules["ccnquad"] = None
    asyncio.run(_serve(*sys.argv[2:]))
