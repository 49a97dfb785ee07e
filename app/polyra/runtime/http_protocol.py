"""uvicorn's HTTP/1.1, with a limit on a request's head, and for clients that offer an upgrade.

Java's client and `curl --http2` make that offer. A server may ignore it (RFC 9110, section 7.8),
but httptools stops at the end of such a head and drops the body. So the head is parsed again,
without the offer.
"""

from typing import Any, cast

import httptools
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

# Set in a request's scope once all its body is here, so that reading it cannot wait.
BODY_IS_HERE = "polyra.body_is_here"
MAX_HEAD_BYTES = 65_536


class UpgradeIgnoringProtocol(HttpToolsProtocol):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.parser = _Parser(self)
        self.plain_head = b""  # of the request being parsed, if it made an offer
        self._head_bytes: int | None = 0  # None during a body

    def connection_lost(self, exc: Exception | None) -> None:
        super().connection_lost(exc)
        # After a reset, uvicorn leaves the idle timer running, and the timer keeps all of this.
        if self.timeout_keep_alive_task:
            self.timeout_keep_alive_task.cancel()

    def data_received(self, data: bytes) -> None:
        """httptools would keep a head that never ends."""
        if self._head_bytes is not None:
            self._head_bytes += len(data)
        super().data_received(data)
        if (self._head_bytes or 0) > MAX_HEAD_BYTES and not self.transport.is_closing():
            self.send_400_response(f"Keep the URL and headers under {MAX_HEAD_BYTES:,} bytes.")

    def on_headers_complete(self) -> None:
        self._head_bytes = None
        if self.parser.should_upgrade() and any(name == b"upgrade" for name, _ in self.headers):
            version = self.parser.get_http_version().encode()
            lines = [b"%s %s HTTP/%s" % (self.parser.get_method(), self.url, version)]
            lines += (b"%s: %s" % header for header in self.headers if header[0] != b"upgrade")
            self.plain_head = b"\r\n".join((*lines, b"", b""))
        else:
            super().on_headers_complete()

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        if not self.plain_head:
            super().on_message_complete()
            cast(dict[str, Any], self.scope)[BODY_IS_HERE] = True


class _Parser(httptools.HttpRequestParser):
    def __init__(self, protocol: UpgradeIgnoringProtocol) -> None:
        super().__init__(protocol)
        self.set_dangerous_leniencies(lenient_data_after_close=True)  # as uvicorn's own has
        self._protocol = protocol

    def feed_data(self, data: Any) -> None:
        protocol, parser = self._protocol, self
        while True:
            try:
                return httptools.HttpRequestParser.feed_data(parser, data)
            except httptools.HttpParserUpgrade as stop:
                if not protocol.plain_head:
                    raise
                head, protocol.plain_head = protocol.plain_head, b""
                data = head + data[stop.args[0] :]
                # A new one, since the old takes nothing more after `Connection: close`.
                parser = protocol.parser = _Parser(protocol)
