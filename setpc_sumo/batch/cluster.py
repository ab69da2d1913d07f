"""The same runs on a Dask cluster. Inputs and results travel through Dask, so no disk is shared."""

import io
import logging
import shutil
import tempfile
import uuid
import zipfile
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from distributed import Client, Reschedule, WorkerPlugin, get_worker

from setpc_sumo.batch.code_hash import differences_here, installed_versions
from setpc_sumo.batch.workers import Order, Reply, WorkerPool
from setpc_sumo.errors import InputError, RunError

_CONNECT_TIMEOUT_S = 10

_log = logging.getLogger(__name__)


class _Inputs(WorkerPlugin):
    """Brings the input files to each worker, also to one that joins or restarts later."""

    def __init__(self, folder: Path) -> None:
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in folder.rglob("*"):
                archive.write(path, path.relative_to(folder))
        self._archive, self._versions = buffer.getvalue(), installed_versions()

    def setup(self, worker: Any) -> None:
        self._folder = Path(tempfile.mkdtemp(prefix="setpc-sumo-", dir=worker.local_directory))
        with zipfile.ZipFile(io.BytesIO(self._archive)) as archive:
            archive.extractall(self._folder)
        self.differences = differences_here(self._versions)
        self.pool = WorkerPool(self._folder)

    def teardown(self, worker: Any) -> None:
        self.pool.close()
        shutil.rmtree(self._folder, ignore_errors=True)


def _run_on_worker(plugin: str, order: Order) -> Reply:
    worker = get_worker()
    if differences := worker.plugins[plugin].differences:
        return RunError(
            f"The Dask worker {worker.address} has another version of {', '.join(differences[:4])}. "
            "Install the same versions there as here."
        )
    pool = worker.plugins[plugin].pool
    reply: Reply = pool.run(order)
    if pool.closed and plugin in worker.plugins:  # the worker is shutting down, and another can take over
        raise Reschedule
    return reply


@contextmanager
def on_cluster(address: str, inputs: Path) -> Iterator[Callable[[Order], Future[Reply]]]:
    """Connect, and yield the function that starts a run. Each Dask thread takes one run at a time."""
    try:
        client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {address}: no Dask scheduler answers there ({error}). "
            "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
        ) from error
    plugin = f"setpc-sumo-{uuid.uuid4().hex}"
    with client:
        try:
            client.register_plugin(_Inputs(inputs), name=plugin)
        except Exception as error:  # whatever a worker raised
            raise RunError(
                f"--scheduler {address}: the cluster cannot take the runs ({error}). "
                "Install setpc-sumo on the scheduler and on every worker."
            ) from error
        if not client.nthreads():
            _log.warning("The Dask cluster has no workers yet. The runs wait until one joins.")
        executor = client.get_executor(pure=False)
        try:
            yield lambda order: executor.submit(_run_on_worker, plugin, order)
        finally:
            with suppress(Exception):  # the cluster may be gone, and its workers' processes with it
                if client.status == "running":
                    executor.shutdown(wait=False)
                    client.unregister_worker_plugin(plugin)
