"""A client that retries until it has an answer. httpx would cost more CPU than the server."""

import asyncio
import time
from collections import defaultdict

import orjson

from tests.faults.record import DROPPED, REFUSED, Answer

# Sooner than Retry-After asks, so that retries land inside the fault.
_PAUSE_SECONDS = 0.05, 0.3


class Caller:
    def __init__(self, ports, key, record):
        self._ports, self._key, self._record = ports, key, record
        self._idle = defaultdict(list)

    async def ask(self, request, random):
        """The final answer. Each attempt goes to a replica picked at random."""
        self._record.requests.append(request)
        if request.sent_twice:
            copies = self._retry(request, random), self._retry(request, random)
            return (await asyncio.gather(*copies))[0]
        return await self._retry(request, random)

    async def close(self):
        for connections in self._idle.values():
            for _, writer in connections:
                writer.close()

    async def _retry(self, request, random):
        while True:
            port = random.choice(self._ports)
            answer = await self._attempt(request, port)
            self._record.add(request, answer, port)
            if answer.is_final:
                return answer
            await asyncio.sleep(random.uniform(*_PAUSE_SECONDS))

    async def _attempt(self, request, port):
        try:
            reader, writer = await self._connect(port)
        except OSError:
            return Answer(0, REFUSED)
        started = time.monotonic()
        try:
            writer.write(self._encode(request))
            status, headers, body = await _read_response(reader)
        except BaseException as error:
            writer.close()
            if isinstance(error, OSError | asyncio.IncompleteReadError):
                return Answer(0, DROPPED)
            raise
        self._idle[port].append((reader, writer))
        fresh = "replayed" if "idempotency-replayed" in headers else "ok"
        outcome = fresh if status < 400 else body["code"]
        return Answer(status, outcome, body, headers.get("retry-after"), time.monotonic() - started)

    async def _connect(self, port):
        while self._idle[port]:
            reader, writer = self._idle[port].pop()
            if not reader.at_eof():
                return reader, writer
            writer.close()
        return await asyncio.open_connection("127.0.0.1", port)

    def _encode(self, request):
        body = b"" if request.body is None else orjson.dumps(request.body)
        headers = {
            "Host": "127.0.0.1",
            "Authorization": f"Bearer {self._key}",
            "Content-Type": "application/json",
            "Content-Length": len(body),
            **request.headers,
        }
        lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
        return f"{request.method} {request.path} HTTP/1.1\r\n{lines}\r\n".encode() + body


async def _read_response(reader):
    first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
    headers = dict(line.lower().split(": ", 1) for line in lines)
    body = await reader.readexactly(int(headers.get("content-length", 0)))
    return int(first.split()[1]), headers, orjson.loads(body or b"{}")
