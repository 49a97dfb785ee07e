"""Run one job in a process of its own, under a cap on its memory and its time."""

import asyncio
import multiprocessing
import os
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import closing
from multiprocessing.connection import Connection
from multiprocessing.context import ForkServerContext, SpawnContext
from multiprocessing.process import BaseProcess
from pathlib import Path
from tempfile import gettempdir
from typing import Any, TypeVar, cast

from polyra.errors import Problem
from polyra.runtime.children import stop_with_parent

T = TypeVar("T")

_LONGEST_SOCKET_PATH = 103  # on macOS; Linux allows 4 more
_SOCKET_NAME = "/pymp-12345678/listener-12345678"


async def run_capped(
    work: Callable[..., T], *arguments: Any, memory: int, seconds: float, preload: str
) -> T:
    """Raises the job's Problem, MemoryError, TimeoutError, or ChildProcessError if it dies."""
    processes = _processes(preload)
    answers, sender = processes.Pipe(duplex=False)
    job = (sender, memory, work, arguments)
    process = processes.Process(target=_run, args=job, daemon=True)
    try:
        result, error = await asyncio.to_thread(_outcome, process, sender, answers, seconds)
    except asyncio.CancelledError:
        if process.pid is not None:
            process.kill()
        raise
    if error is not None:
        raise error
    return cast(T, result)


def _processes(preload: str) -> ForkServerContext | SpawnContext:
    """A fork server loads the job's code once, and unlike the service it has no threads to copy.

    It listens on a socket in the temporary folder. Where that path is too long, jobs start afresh.
    """
    if len(os.fsencode(gettempdir() + _SOCKET_NAME)) > _LONGEST_SOCKET_PATH:
        return multiprocessing.get_context("spawn")
    forking = multiprocessing.get_context("forkserver")
    forking.set_forkserver_preload([preload])
    return forking


def _outcome(
    process: BaseProcess, sender: Connection, answers: Connection, seconds: float
) -> tuple[Any, Exception | None]:
    with closing(answers):
        with closing(sender):
            process.start()
        try:
            return answers.recv() if answers.poll(seconds) else (None, TimeoutError())
        except (EOFError, OSError):
            return None, ChildProcessError()
        finally:
            process.kill()
            process.join()


def _run(sender: Connection, memory: int, work: Callable[..., Any], arguments: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then stops us
    stop_with_parent()
    os.nice(5)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each of its threads would reserve memory
    _cap_memory(memory)
    try:
        return sender.send((work(*arguments), None))
    except Problem as problem:
        error: Exception = Problem(problem.code, problem.detail, **problem.extra)
    except MemoryError:
        error = MemoryError()
    except Exception:
        error = RuntimeError(traceback.format_exc())
    # Only here is the job's memory free again, with the traceback that held it.
    return sender.send((None, error))


def _cap_memory(more: int) -> None:
    """Only Linux enforces the limit. It counts addresses, of which loaded code has many."""
    if sys.platform == "linux":
        import resource

        loaded = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        _, most = resource.getrlimit(resource.RLIMIT_AS)
        limit = loaded + more if most == resource.RLIM_INFINITY else min(most, loaded + more)
        resource.setrlimit(resource.RLIMIT_AS, (limit, most))
