"""The HTTP server. It gives the page, and turns each of the page's requests into a call of one method."""

from __future__ import annotations

import functools
import json
from collections.abc import Callable
from types import FrameType
from typing import Any

import uvicorn
from pydantic import ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from sim.errors import InputError, SimulationError
from sim.inputs import limits
from sim.report.viewer import assets
from sim.workbench.bench import ACTIONS, Bench
from sim.workbench.folder import Folder
from sim.workbench.listener import Listener
from sim.workbench.task import CancelledError
from sim.workbench.thumbnails import thumbnail

_OWN_SCRIPTS = ("requests", "controls", "editor", "results", "sweep", "files", "gallery", "bench")
_HEADERS = {"Cache-Control": "no-store", "Referrer-Policy": "same-origin", "X-Content-Type-Options": "nosniff"}
_MOST_BENCHES = 8  # pages whose runs are kept
_BENCH_ACTIONS = {name: validate_call(getattr(Bench, name)) for name in ACTIONS}
_UNUSABLE = {"problem": "The workbench cannot use this request."}


class Server(uvicorn.Server):
    """`on_fault` gets an error that nothing foresaw with the scenario's text, and gives the message for the page."""

    def __init__(self, folder: Folder, listener: Listener, on_fault: Callable[[Exception, str], str]) -> None:
        self._folder, self._listener, self._on_fault = folder, listener, on_fault
        self._benches: dict[str, Bench] = {}
        common: list[Callable[..., Any]] = [folder.gallery, folder.open, folder.save, thumbnail]
        self._common_actions = {action.__name__: validate_call(action) for action in common}
        posts = [Route("/close", self._close, methods=["POST"]), Route("/{action}", self._act, methods=["POST"])]
        self._routes = Starlette(routes=[Route("/", self._page), *posts])
        options: Any = {"interface": "asgi3", "lifespan": "off", "ws": "none", "proxy_headers": False}
        super().__init__(uvicorn.Config(self._guarded, log_level="error", timeout_graceful_shutdown=2, **options))

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        for bench in self._benches.values():
            bench.cancel()
        super().handle_exit(sig, frame)

    async def _guarded(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        refusal = self._listener.refusal(host, origin, request.query_params.get("token", ""))
        await (PlainTextResponse(refusal, 403, _HEADERS) if refusal else self._routes)(scope, receive, send)

    def _page(self, request: Request) -> Response:
        names = [*assets.VIEWER_SCRIPTS, *(f"workbench/page/{name}.js" for name in _OWN_SCRIPTS)]
        scripts = [assets.bokeh_script(), assets.joined_script(names)]
        policy = f"{assets.content_policy(scripts)}; connect-src 'self'; form-action 'none'; frame-ancestors 'none'"
        page = assets.render("workbench/page/page.html", scripts=scripts, first=self._folder.first or "")
        return HTMLResponse(page, headers=_HEADERS | {"Content-Security-Policy": policy})

    async def _close(self, request: Request) -> Response:
        """A page that is closed or left needs its runs no more."""
        if bench := self._benches.pop(request.query_params.get("page", ""), None):
            bench.cancel()
        return _json({})

    async def _act(self, request: Request) -> Response:
        name, body = request.path_params["action"], await request.body()
        try:
            arguments = json.loads(body) if len(body) <= limits.SCENARIO_BYTES else None
        except (ValueError, RecursionError):
            arguments = None
        bench = self._bench(request.query_params.get("page", "")) if name in _BENCH_ACTIONS else None
        action = functools.partial(_BENCH_ACTIONS[name], bench) if bench else self._common_actions.get(name)
        if action is None or not isinstance(arguments, dict):
            return _json(_UNUSABLE, 400)
        return await run_in_threadpool(self._answer, action, arguments, bench)

    def _answer(self, action: Callable[..., Any], arguments: dict[str, Any], bench: Bench | None) -> Response:
        try:
            answer = action(**arguments)
            is_file = isinstance(answer, bytes)
            return Response(answer, 200, _HEADERS, "application/octet-stream") if is_file else _json(answer)
        except CancelledError:
            return _json({"cancelled": True})
        except (InputError, SimulationError) as error:
            return _json({"problem": str(error)})
        except MemoryError:
            return _json({"problem": "Out of memory; shorten the run, or lower run.sample_rate."})
        except ValidationError:
            return _json(_UNUSABLE, 400)
        except Exception as error:
            return _json({"problem": self._on_fault(error, bench.text if bench else "")}, 500)

    def _bench(self, page: str) -> Bench:
        """That page's own. The one that was used longest ago makes room for it."""
        self._benches[page] = self._benches.pop(page) if page in self._benches else Bench(self._folder)
        if len(self._benches) > _MOST_BENCHES:
            self._benches.pop(next(iter(self._benches))).cancel()
        return self._benches[page]


def _json(answer: Any, status: int = 200) -> Response:
    return Response(json.dumps(answer, allow_nan=False), status, _HEADERS, "application/json")
