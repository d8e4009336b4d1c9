"""The live page's server. It has no route that reads a file."""

import json
import secrets
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from types import FrameType
from typing import Any, TypeVar

import uvicorn
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response, StreamingResponse
from starlette.routing import Route

from zonation.errors import InputError
from zonation.explore.guard import LOOPBACK, Guard
from zonation.explore.messages import Holding, Keeping, Message, Named, Reply, Wanted
from zonation.explore.workbench import Workbench

BASE_BYTES, BYTES_A_STAND = 2**18, 12  # and each stand's id: room for a plan, and a lock on every stand
PATIENCE = 30  # seconds for a result folder that is being written when Ctrl-C comes
Sent = TypeVar("Sent", bound=Message)


def _line(reply: Reply) -> str:
    return json.dumps(reply.model_dump()) + "\n"


def _posted(kind: type[Sent], act: Callable[[Sent], Any]) -> Callable[[Request], Awaitable[Response]]:
    """The answer is lines of JSON: one reply, or each as it comes."""

    async def endpoint(request: Request) -> Response:
        try:
            replies = await run_in_threadpool(act, kind.model_validate_json(await request.body()))
        except ValidationError as error:
            fault = error.errors()[0]
            return PlainTextResponse(f"{'.'.join(map(str, fault['loc'])) or 'The request'}: {fault['msg']}.", 400)
        except (InputError, ClientDisconnect) as error:
            return PlainTextResponse(str(error).encode(errors="replace"), 400)
        lines = map(_line, [replies] if isinstance(replies, Reply) else replies)
        return StreamingResponse(lines, media_type="application/x-ndjson")

    return endpoint


def application(workbench: Workbench, port: int, token: str) -> Starlette:
    ids = workbench.front.model.forest.ids
    most_bytes = BASE_BYTES + BYTES_A_STAND * len(ids) + len(json.dumps(ids.tolist()))
    actions = {
        "plans": _posted(Message, lambda _: workbench.plans()),
        "search": _posted(Wanted, workbench.search),
        "hold": _posted(Holding, workbench.hold),
        "keep": _posted(Keeping, workbench.keep),
        "forget": _posted(Named, lambda asked: workbench.forget(asked.name)),
        "save": _posted(Named, lambda asked: workbench.save(asked.name)),
    }
    routes = [Route(f"/{name}", endpoint, methods=["POST"]) for name, endpoint in actions.items()]
    return Starlette(
        routes=[Route("/", lambda _: HTMLResponse(workbench.page)), *routes],
        middleware=[Middleware(Guard, port=port, token=token, most_bytes=most_bytes)],
    )


def listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"--port: {port} can't be used ({error.strerror}). Choose another, or leave it out.") from None


def serve(workbench: Workbench, listener: socket.socket, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C."""
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            announce(f"http://{LOOPBACK}:{port}/?token={token}")

        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            workbench.cancel()
            super().handle_exit(sig, frame)

    quiet: dict[str, Any] = {"log_level": "error", "access_log": False, "server_header": False}
    plain: dict[str, Any] = {"http": "h11", "ws": "none", "lifespan": "off", "proxy_headers": False}
    config = uvicorn.Config(application(workbench, port, token), timeout_graceful_shutdown=PATIENCE, **quiet, **plain)
    with suppress(KeyboardInterrupt):  # Uvicorn raises it again once it has stopped
        Server(config).run([listener])
