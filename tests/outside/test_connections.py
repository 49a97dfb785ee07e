"""What a connection may keep in the server's memory."""

import asyncio
import gc
import socket
import struct
import weakref
from contextlib import suppress

import uvicorn
import uvloop
from uvicorn.server import ServerState

from polyra.runtime.http_protocol import MAX_HEAD_BYTES, UpgradeIgnoringProtocol


async def answer(scope, receive, send):
    await send({"type": "http.response.start", "status": 204})
    await send({"type": "http.response.body"})


def test_a_connection_that_ends_with_a_reset_is_freed():
    config = uvicorn.Config(answer, timeout_keep_alive=600, log_config=None)
    state, alive = ServerState(), weakref.WeakSet()

    def accept():
        alive.add(protocol := UpgradeIgnoringProtocol(config, state, {}))
        return protocol

    def ask_and_reset(address):
        with socket.create_connection(address, timeout=30) as client:
            client.sendall(b"GET / HTTP/1.1\r\nHost: a\r\n\r\n")
            assert b" 204 " in client.recv(1000)
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))

    async def left_after_resets():
        async with await asyncio.get_running_loop().create_server(accept, "127.0.0.1") as server:
            for _ in range(10):
                await asyncio.to_thread(ask_and_reset, server.sockets[0].getsockname())
            while state.connections:
                await asyncio.sleep(0.01)
            gc.collect()
            return len(alive)

    assert uvloop.run(left_after_resets()) == 0


def test_a_head_without_end_is_refused_and_a_large_body_is_not(server, key):
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as client:
        with suppress(ConnectionError):
            client.sendall(b"GET /healthz HTTP/1.1\r\nCookie: " + b"a" * MAX_HEAD_BYTES)
        assert client.recv(1000).startswith(b"HTTP/1.1 400 ")
    headers = {"Authorization": f"Bearer {key}", "Content-Type": "application/json"}
    padded = b'{"class": "express"}' + b" " * MAX_HEAD_BYTES * 8
    with server.client() as http:
        for _ in range(2):
            assert http.post("/arrivals", content=padded, headers=headers).status_code == 201
