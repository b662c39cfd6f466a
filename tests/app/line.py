"""A line between the browser and a dashboard that a test can cut."""

import contextlib
import socket
import threading
from collections.abc import Iterator
from typing import Self

from tests.app.driver import Server


class Line:
    """Visit it in place of the server."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self._ends: list[socket.socket] = []
        self._is_down = False
        threading.Thread(target=self._accept, daemon=True).start()

    @property
    def log(self) -> str:
        return self._server.log

    @contextlib.contextmanager
    def down(self) -> Iterator[None]:
        self._is_down = True
        while self._ends:
            _hang_up(self._ends.pop())
        yield
        self._is_down = False

    def _accept(self) -> None:
        with contextlib.suppress(OSError):
            while True:
                near, _ = self._listener.accept()
                if self._is_down:
                    near.close()
                    continue
                self._ends.append(near)
                self._ends.append(far := socket.create_connection(("127.0.0.1", self._server.port)))
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=_carry, args=ends, daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self.down():
            _hang_up(self._listener)


def _carry(source: socket.socket, target: socket.socket) -> None:
    with contextlib.suppress(OSError):
        while data := source.recv(2**16):
            target.sendall(data)
    _hang_up(target)


def _hang_up(end: socket.socket) -> None:
    with contextlib.suppress(OSError):
        end.shutdown(socket.SHUT_RDWR)
    end.close()
