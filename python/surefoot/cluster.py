"""Spreads a batch over the workers of a Dask `distributed` client. It needs `pip install distributed`."""

import threading
from collections.abc import Callable, Iterable
from typing import Any

import distributed

import surefoot

__all__ = ["solve"]

_lock = threading.Lock()
_contexts: dict[str, tuple[surefoot.ContextOptions, surefoot.Context]] = {}
"""On a worker, by its address: the context that its tasks share, and what that was made from."""


def solve(
    client: distributed.Client,
    solver: Callable[..., Iterable[Any]],
    problems: Iterable[Any],
    *leading: Any,
    context: surefoot.ContextOptions | None = None,
    chunk: int | None = None,
    **keywords: Any,
) -> list[Any]:
    """Returns what `solver(Context(context), *leading, problems, **keywords)` would, in the same order.

    `solver` is one of Surefoot's batch functions, or any function like them. A task takes `chunk` problems;
    by default each worker gets about four tasks. Dask runs the tasks of a worker that dies again.
    """
    batch = list(problems)
    if chunk is not None and chunk < 1:
        raise surefoot.Error(f"chunk must be at least 1, not {chunk}")
    options = context or surefoot.ContextOptions()
    options.validate()
    workers = client.scheduler_info(n_workers=-1)["workers"].values()
    size = chunk or max(1, len(batch) // (4 * max(1, len(workers))))
    name = getattr(solver, "__name__", "")
    # Compiled functions do not pickle.
    job = _Job(
        name if getattr(surefoot, name, None) is solver else solver,
        leading,
        keywords,
        options,
        _slots(workers),
    )
    futures = [
        client.submit(job.run, _Chunk(batch[k : k + size]), pure=False) for k in range(0, len(batch), size)
    ]
    try:
        return [result for future in futures for result in future.result()]
    finally:
        client.cancel(futures)


def _slots(workers: Iterable[dict[str, Any]]) -> dict[str, int]:
    """Numbers the workers of each host, by name: a worker that is started again keeps that."""
    hosts: dict[str, list[str]] = {}
    for worker in workers:
        hosts.setdefault(worker["host"], []).append(str(worker["name"]))
    return {name: slot for names in hosts.values() for slot, name in enumerate(sorted(names))}


class _Chunk:
    """Keeps Dask from searching the problems for tasks of its own."""

    def __init__(self, problems: list[Any]) -> None:
        self.problems = problems


class _Job:
    def __init__(
        self,
        solver: str | Callable[..., Iterable[Any]],
        leading: tuple[Any, ...],
        keywords: dict[str, Any],
        options: surefoot.ContextOptions,
        slots: dict[str, int],
    ) -> None:
        self.solver, self.leading, self.keywords, self.options, self.slots = (
            solver,
            leading,
            keywords,
            options,
            slots,
        )

    def run(self, chunk: _Chunk) -> list[Any]:
        solver = getattr(surefoot, self.solver) if isinstance(self.solver, str) else self.solver
        results = list(solver(self._context(), *self.leading, chunk.problems, **self.keywords))
        if len(results) != len(chunk.problems):
            raise surefoot.Error(f"the solver gave {len(results)} results for {len(chunk.problems)} problems")
        return results

    def _context(self) -> surefoot.Context:
        worker = distributed.get_worker()
        options = self.options.replace(threads=self.options.threads or worker.state.nthreads)
        if options.backend in (surefoot.Backend.automatic, surefoot.Backend.cuda):
            devices = len(surefoot.list_devices().devices)
            options.device = (options.device + self.slots.get(str(worker.name), 0)) % max(devices, 1)
        with _lock:
            if worker.address not in _contexts or _contexts[worker.address][0] != options:
                _contexts[worker.address] = options, surefoot.Context(options)
            return _contexts[worker.address][1]
