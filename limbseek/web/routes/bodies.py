"""What routes take from a request's body, within limits."""

from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from fastapi import HTTPException, Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ValidationError

MOST_JSON_BYTES = 2**20
READ_ONLY = "This server is read-only. To change the library, start it with: limbseek serve LIBRARY --edit"

Model = TypeVar("Model", bound=BaseModel)


async def limited_body(request: Request, most_bytes: int, what: str) -> bytearray:
    """The body, of which no more than `most_bytes` is ever held, whatever length it states."""
    too_large = HTTPException(413, f"{what} may have at most {most_bytes // 2**20} MB.")
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    content = bytearray()
    async for chunk in request.stream():
        content += chunk
        if len(content) > most_bytes:
            raise too_large
    return content


async def json_body(request: Request, model: type[Model]) -> Model:
    """The body as a `model`. Another site's form cannot state JSON as its type, so no other type is taken."""
    kind = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if kind != "application/json":
        raise HTTPException(415, "Send JSON, with Content-Type: application/json.")
    content = await limited_body(request, MOST_JSON_BYTES, "A request")
    try:
        return model.model_validate_json(content)
    except ValidationError as error:
        faults = [{"loc": ("body", *fault["loc"]), "msg": fault["msg"]} for fault in error.errors()]
        raise RequestValidationError(faults) from error


def change_of(model: type[Model]) -> Callable[[Request], Awaitable[Model]]:
    """A dependency that gives the body of a request to change the library, if this server takes changes."""

    async def body(request: Request) -> Model:
        if not request.app.state.can_edit:
            raise HTTPException(403, READ_ONLY)
        return await json_body(request, model)

    return body


def require_unchanged(what: str, now: object, was: object) -> None:
    """Refuse a change if a value is no longer as its client knew it, so that nobody's later work is overwritten."""
    if now != was:
        raise HTTPException(409, f"{what} has been changed elsewhere.")


def documented(model: type[BaseModel]) -> dict[str, Any]:
    """The OpenAPI entry for a route that calls `json_body`."""
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": model.model_json_schema()}}}}
