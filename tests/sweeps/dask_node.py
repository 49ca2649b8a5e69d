"""Start a Dask scheduler, or a worker of the given one, on 127.0.0.1 and print its address."""

import asyncio
import sys

import dask
from distributed import Scheduler, Worker
from distributed.node import ServerNode


async def serve(scheduler=None):
    # Dask opens a port for status pages even when its dashboard is off.
    ServerNode.start_http_server = lambda *_, **__: None
    dask.config.set({"temporary-directory": "."})
    if scheduler is None:
        node = Scheduler(host="127.0.0.1", port=0, dashboard=False)
    else:
        node = Worker(scheduler, host="127.0.0.1", nthreads=2, memory_limit=0)
    async with node:
        print(node.address, flush=True)
        await node.finished()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
