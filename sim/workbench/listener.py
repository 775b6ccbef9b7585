"""The workbench's port, and who may use it."""

from __future__ import annotations

import secrets
import socket
from typing import Self

from sim.errors import InputError

LOOPBACK = "127.0.0.1"


class Listener:
    """A port that only this computer can reach, and a token that only the printed address has."""

    def __init__(self, port: int = 0) -> None:
        try:
            self.socket = socket.create_server((LOOPBACK, port))
        except OSError:
            problem = f"{port} is in use, or not allowed; choose another, or leave the option out"
            raise InputError(problem, source="--port") from None
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms
        self.port, self.token = self.socket.getsockname()[1], secrets.token_urlsafe(24)
        self.address = f"http://{LOOPBACK}:{self.port}/?token={self.token}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.socket.close()

    def refusal(self, host: str, origin: str | None, token: str) -> str:
        """Why a request is refused, or "". A web site can make a browser send one here, but under its own name."""
        if host not in (name + f":{self.port}" * (self.port != 80) for name in (LOOPBACK, "localhost")):
            return "The workbench answers only at the address that it printed."
        if origin not in (None, f"http://{host}"):
            return "The workbench answers only its own page."
        if not secrets.compare_digest(token.encode(), self.token.encode()):
            return "Use the whole address that 'cyclodyn open' printed, with its token. It is new at each start."
        return ""
