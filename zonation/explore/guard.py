"""Who may use the live page: this computer's browser, on the page itself, with the token."""

from secrets import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK = "127.0.0.1"
HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    """Middleware. The Host check stops DNS rebinding, and the Origin check stops other sites' scripts."""

    def __init__(self, app: ASGIApp, *, port: int, token: str, most_bytes: int) -> None:
        self.app, self.token, self.most_bytes = app, token.encode(), most_bytes
        self.hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        hosts, origins = request.headers.getlist("host"), request.headers.getlist("origin")
        if len(hosts) != 1 or hosts[0].lower() not in self.hosts:
            return 403, "This server answers only at its own address."
        if any(origin.lower() != f"http://{hosts[0].lower()}" for origin in origins):
            return 403, "This server answers only its own page."
        if not compare_digest(request.query_params.get("token", "").encode(errors="replace"), self.token):
            return 403, "The token is missing or old. Open the whole address that `zonation explore` printed."
        if "transfer-encoding" in request.headers:  # so every body has a length, which the HTTP server holds it to
            return 411, "A request must state its length."
        if int(request.headers.get("content-length", 0)) > self.most_bytes:
            return 413, f"The request is over the limit of {self.most_bytes:,} bytes."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        refusal = self._refusal(Request(scope))
        answer = self.app if refusal is None else PlainTextResponse(refusal[1], refusal[0], {"Connection": "close"})
        await answer(scope, receive, send_with_headers)
