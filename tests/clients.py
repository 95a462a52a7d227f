"""A client of the server's application, in this process."""

from fastapi.testclient import TestClient

from limbseek.web.guard import Access
from limbseek.web.server import create_app


def client_of(library, token=None, can_edit=False):
    return TestClient(create_app(library, Access(token=token), can_edit), base_url="http://127.0.0.1:8642")
