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
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

COOKIE = "limbseek_token"
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",
}


def _address(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or ((address := _address(host)) is not None and address.is_loopback)


@dataclass(frozen=True)
class Access:
    host: str = "127.0.0.1"
    token: str | None = None
    names: Sequence[str] = ()

    def __post_init__(self) -> None:
        if not self.token and not is_loopback(self.host):
            object.__setattr__(self, "token", secrets.token_urlsafe(24))

    def knows(self, header: str) -> bool:
        """Another site's name that has been pointed at this machine must not get in."""
        try:
            name = urlsplit(f"//{header}").hostname or ""
        except ValueError:
            return False
        if is_loopback(name) or name in map(str.lower, self.names):
            return True
        return not is_loopback(self.host) and (
            bool(_address(name)) or name in (self.host.lower(), platform.node().lower())
        )

    def accepts(self, token: str | None) -> bool:
        return not self.token or secrets.compare_digest((token or "").encode(), self.token.encode())


def _objection(request: Request, access: Access) -> Response | None:
    headers = request.headers
    if not access.knows(host := headers.get("host", "")):
        return JSONResponse({"detail": "Unknown Host. Allow a name with --allow-host."}, 400)
    foreign = headers.get("origin", f"http://{host}") not in (f"http://{host}", f"https://{host}")
    # A link from another site may open the page, but that site may not call the API.
    if foreign or (
        request.url.path.startswith("/api") and headers.get("sec-fetch-site") in ("cross-site", "same-site")
    ):
        return JSONResponse({"detail": "Requests from other sites are refused."}, 403)
    if access.token and request.url.path == "/" and access.accepts(request.query_params.get("token")):
        # The token moves to a cookie, so that it is not in the addresses that people share.
        response = RedirectResponse("/", 303)
        response.set_cookie(COOKIE, access.token, httponly=True, samesite="lax")
        return response
    if not any(
        map(access.accepts, (request.cookies.get(COOKIE), headers.get("authorization", "").removeprefix("Bearer ")))
    ):
        return JSONResponse({"detail": "This server needs its token. Open the address that it printed."}, 401)
    return None


@dataclass(frozen=True)
class Guard:
    app: ASGIApp
    access: Access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        objection = _objection(Request(scope), self.access) if scope["type"] == "http" else None
        await (objection or self.app)(scope, receive, with_headers)
