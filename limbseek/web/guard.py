"""Who may talk to the server."""

from __future__ import annotations

import ipaddress
import platform
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

COOKIE = "limbseek_token"
_TOKEN_BYTES = 24
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}
_NEEDS_TOKEN = "This server needs its token. Open the address that it printed."
_NEEDS_TOKEN_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Token needed · limbseek</title>
<h1>This server needs its token</h1>
<p>A token is a secret that keeps others out of this library. When <code>limbseek serve</code> started, it printed an
address that ends in <code>?token=</code> and the token. Open that whole address, or ask for it.</p>
<p>Unless it was given <code>--token</code>, a server makes a new token each time that it starts.</p>
</html>
"""


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    """Whether a name or an address can only mean this machine."""
    address = _address(host)
    if address is None:
        return host == "localhost"
    return address.is_loopback


@dataclass(frozen=True)
class Access:
    """Where the server listens, and what it asks of a request.

    Attributes:
        host: The address to listen on.
        token: The secret that requests must carry. Beyond loopback, a random one is made if none is given.
        names: Other names for this machine that a Host header may have.
    """

    host: str = "127.0.0.1"
    token: str | None = None
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not self.token and not is_loopback(self.host):
            object.__setattr__(self, "token", secrets.token_urlsafe(_TOKEN_BYTES))

    def knows(self, header: str) -> bool:
        """Whether a Host header means this server. Another site's name that is pointed here must not get in."""
        try:
            name = urlsplit(f"//{header}").hostname or ""
        except ValueError:
            return False
        if is_loopback(name) or name in map(str.lower, self.names):
            return True
        if is_loopback(self.host):
            return False
        return _address(name) is not None or name in (self.host.lower(), platform.node().lower())

    def accepts(self, token: str | None) -> bool:
        """Whether `token` is the right one, or none is needed."""
        if not self.token:
            return True
        return secrets.compare_digest((token or "").encode(), self.token.encode())


def _is_from_another_site(request: Request, host: str) -> bool:
    origin = request.headers.get("origin")
    if origin is not None and origin not in (f"http://{host}", f"https://{host}"):
        return True
    # A link from another site may open the page, but that site may not call the API.
    is_api_call = request.url.path.startswith("/api")
    return is_api_call and request.headers.get("sec-fetch-site") in ("cross-site", "same-site")


def _cookie_name(host: str) -> str:
    """A browser keeps one set of cookies for all ports of a machine, so each port needs a name of its own."""
    port = host.rpartition(":")[2]
    return f"{COOKIE}_{port}" if port.isascii() and port.isdigit() else COOKIE


def _offered_tokens(request: Request, host: str) -> list[str | None]:
    bearer = request.headers.get("authorization", "")
    if bearer.lower().startswith("bearer "):
        bearer = bearer[len("bearer ") :].strip()
    return [bearer, request.cookies.get(_cookie_name(host)), request.cookies.get(COOKIE)]


def _token_needed(request: Request) -> Response:
    headers = {"WWW-Authenticate": 'Bearer realm="limbseek"'}
    if "text/html" in request.headers.get("accept", ""):
        return HTMLResponse(_NEEDS_TOKEN_PAGE, 401, headers)
    return JSONResponse({"detail": _NEEDS_TOKEN}, 401, headers)


def _objection(request: Request, access: Access) -> Response | None:
    """The response to send in place of the application's, if the request may not reach it."""
    host = request.headers.get("host", "")
    if not access.knows(host):
        return JSONResponse({"detail": "Unknown Host. Allow a name with --allow-host."}, 400)
    if _is_from_another_site(request, host):
        return JSONResponse({"detail": "Requests from other sites are refused."}, 403)
    if access.token and request.url.path == "/" and access.accepts(request.query_params.get("token")):
        # The token moves to a cookie, so that it is not in the addresses that people share.
        response = RedirectResponse("/", 303)
        response.set_cookie(_cookie_name(host), access.token, httponly=True, samesite="lax")
        return response
    if not any(map(access.accepts, _offered_tokens(request, host))):
        return _token_needed(request)
    return None


@dataclass(frozen=True)
class Guard:
    """Middleware that turns away what `access` does not allow, and puts the security headers on every response."""

    app: ASGIApp
    access: Access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            """Send a message, with the headers if it starts a response."""
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        responder = self.app
        if scope["type"] == "http":
            responder = _objection(Request(scope), self.access) or self.app
        await responder(scope, receive, with_headers)
