"""Take in a log, and have it read where no file can slow or stop the service."""

import asyncio
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Annotated, Any, TypeVar

from fastapi import Depends

from polyra.api.body import Upload
from polyra.errors import Problem
from polyra.runtime.capped import run_capped
from polyra.runtime.settings import Settings
from polyra.schemas.log_options import MAX_LOG_BYTES
from polyra.storage.gate import Gate

T = TypeVar("T")

MEGABYTE = 1_000_000
_SENDING_SECONDS = 900
_READ_AT_ONCE = 2
_IN_LINE = 8
_JOBS = "polyra.api.import_jobs"  # which loads `log_jobs` too

LogBody = Annotated[AsyncIterator[bytes], Depends(Upload(MAX_LOG_BYTES, _SENDING_SECONDS))]
# The `openapi_extra` of a route that takes one.
LOG_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "description": "CSV, TSV or xlsx, also in gzip or zip. The file itself, and not a form.",
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    }
}


class Uploads:
    """A tenant sends one file at a time, so its slow ones leave a process free for the others."""

    def __init__(self, settings: Settings) -> None:
        self._megabytes, self._seconds = settings.upload_memory_mb, settings.upload_seconds
        self._gate = Gate(1, _IN_LINE, "uploads")
        self._readers = asyncio.Semaphore(_READ_AT_ONCE)

    async def read(
        self, tenant_id: str, body: AsyncIterator[bytes], job: Callable[..., T], *arguments: Any
    ) -> T:
        """The job is given the file's path, and then the arguments."""
        async with self._gate.turn(tenant_id):
            with NamedTemporaryFile(prefix="polyra-upload-") as file:
                async for chunk in body:
                    await asyncio.to_thread(file.write, chunk)
                file.flush()
                async with self._readers:
                    return await self._run(job, Path(file.name), *arguments)

    async def _run(self, job: Callable[..., T], *arguments: Any) -> T:
        memory, seconds = self._megabytes * MEGABYTE, self._seconds
        try:
            return await run_capped(job, *arguments, memory=memory, seconds=seconds, preload=_JOBS)
        except MemoryError:
            limit = f"{self._megabytes:,} MB of memory"
        except TimeoutError:
            limit = f"{seconds:g} seconds"
        except ChildProcessError:
            fix = "The process that read the log died, and nothing was stored. Try again."
            raise Problem("solver_unavailable", fix) from None
        fix = f"Reading a log may take {limit}, and this one needs more. Send fewer rows, as CSV."
        raise Problem("log_too_large", fix)
