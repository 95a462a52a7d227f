"""Every request goes to the application in this process. An address below is only ever the text of a header."""

import pytest
from fastapi.testclient import TestClient

from limbseek.web.guard import Access
from limbseek.web.server import create_app

# Written out, so that a change to the server's own table is noticed.
SECURITY_HEADERS = {
    "content-security-policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cache-control": "no-cache",
}
# From the ranges that are reserved for documentation, and the two wildcards.
OTHER_ADDRESSES = ["192.0.2.1", "192.0.2.1:8642", "[2001:db8::1]:8642", "0.0.0.0:8642", "[::]:8642"]


def client_of(library, access):
    return TestClient(create_app(library, access), base_url="http://127.0.0.1:8642", follow_redirects=False)


@pytest.mark.parametrize("listening", ["127.0.0.1", "localhost", "::1"])
@pytest.mark.parametrize("host", OTHER_ADDRESSES)
def test_a_loopback_server_refuses_other_addresses_as_host(empty, listening, host):
    answer = client_of(empty, Access(listening)).get("/api/library", headers={"host": host})
    assert answer.status_code == 400
    assert "Unknown Host" in answer.text


@pytest.mark.parametrize("host", ["127.0.0.1:8642", "[::1]:8642", "localhost", "192.0.2.7:8642"])
def test_a_loopback_server_takes_loopback_and_what_it_was_told_to_allow(empty, host):
    client = client_of(empty, Access(names=["192.0.2.7"]))
    assert client.get("/api/library", headers={"host": host}).status_code == 200


@pytest.mark.parametrize("host", OTHER_ADDRESSES)
def test_beyond_loopback_any_address_is_taken_with_the_token(empty, host):
    client = client_of(empty, Access("0.0.0.0", "secret"))
    assert client.get("/api/library", headers={"host": host}).status_code == 401
    assert client.get("/api/library", headers={"host": host, "authorization": "Bearer secret"}).status_code == 200


@pytest.mark.parametrize(
    ("token", "path", "headers", "status"),
    [
        (None, "/", {}, 200),
        (None, "/search.js", {}, 200),
        (None, "/api/library", {}, 200),
        (None, "/absent", {}, 404),
        (None, "/api/clips?limit=0", {}, 422),
        (None, "/api/motion?upload=gone", {}, 400),
        (None, "/", {"host": "other.example"}, 400),
        (None, "/", {"origin": "http://other.example"}, 403),
        ("secret", "/", {}, 401),
        ("secret", "/?token=secret", {}, 303),
    ],
)
def test_every_kind_of_response_has_the_security_headers(empty, token, path, headers, status):
    answer = client_of(empty, Access(token=token)).get(path, headers=headers)
    assert answer.status_code == status
    assert {name: answer.headers.get(name) for name in SECURITY_HEADERS} == SECURITY_HEADERS
