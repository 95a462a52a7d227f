"""Requests to `limbseek serve`. They go to the stated address only: through no proxy, and after no redirect."""

from __future__ import annotations

import http.client
import ipaddress
import json
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import SplitResult, parse_qs, urlencode, urlsplit

DEFAULT_ADDRESS = "http://127.0.0.1:8642"
_CONNECT_SECONDS = 5
_ANSWER_SECONDS = 120


class Fault(Exception):
    """What went wrong, as one line for the user."""


@dataclass(frozen=True)
class Server:
    """Where a server is, and its token."""

    url: SplitResult
    token: str = field(repr=False)

    @classmethod
    def at(cls, address: str, token: str = "") -> Server:
        """`address` may be the one that `limbseek serve` printed, with its token."""
        text = address.strip()
        try:
            url = urlsplit(text if "://" in text else f"http://{text}")
            is_usable = url.scheme in ("http", "https") and bool(url.hostname) and url.port != 0
        except ValueError:
            is_usable = False
        if not is_usable:
            raise Fault(f"The address in limbseek's preferences is not like {DEFAULT_ADDRESS}")
        token = token.strip() or parse_qs(url.query).get("token", [""])[0]
        if not (token.isascii() and token.isprintable()):
            raise Fault("The token in limbseek's preferences is not plain text. Paste it again.")
        return cls(url, token)

    @property
    def is_loopback(self) -> bool:
        """Whether the address can only mean this machine."""
        try:
            return ipaddress.ip_address(self.url.hostname or "").is_loopback
        except ValueError:
            return self.url.hostname == "localhost"

    def content(self, route: str, values: dict[str, Any], body: bytes | None = None) -> bytes:
        """The answer of a route under /api. With a `body`, the request is a POST."""
        kind = http.client.HTTPSConnection if self.url.scheme == "https" else http.client.HTTPConnection
        query = urlencode({name: value for name, value in values.items() if value is not None}, doseq=True)
        path = f"{self.url.path.rstrip('/')}/api/{route}?{query}"
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        try:
            connection = kind(self.url.hostname or "", self.url.port or kind.default_port, timeout=_CONNECT_SECONDS)
            connection.connect()
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise Fault(f"No server at {self.url.netloc}. Start one with: limbseek serve LIBRARY") from error
        try:
            connection.sock.settimeout(_ANSWER_SECONDS)
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            content = response.read()
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise Fault(f"The server at {self.url.netloc} did not answer.") from error
        finally:
            connection.close()
        if response.status != http.HTTPStatus.OK:
            raise self._refusal(response.status, content)
        return content

    def get(self, route: str, values: dict[str, Any] | None = None, body: bytes | None = None) -> Any:
        """`content`, read as JSON."""
        content = self.content(route, values or {}, body)
        try:
            return json.loads(content)
        except ValueError as error:
            raise self._stranger() from error

    def _stranger(self) -> Fault:
        return Fault(f"What answers at {self.url.netloc} is not limbseek, or is older than this extension.")

    def _refusal(self, status: int, content: bytes) -> Fault:
        if status == http.HTTPStatus.UNAUTHORIZED:
            cause = "The token is wrong" if self.token else "The server needs its token"
            return Fault(f"{cause}. Set it in limbseek's preferences.")
        try:
            detail = json.loads(content)["detail"]
            if isinstance(detail, list):
                detail = detail[0]["msg"]
        except (ValueError, LookupError, TypeError):
            return self._stranger()
        if detail == http.HTTPStatus.NOT_FOUND.phrase:
            return self._stranger()
        line = str(detail).partition("\n")[0]
        return Fault(line[:1].upper() + line[1:])
