"""Tokens, in the browser. Every server here is the test's own."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from browsing import expect, forgive, titles


def test_two_servers_do_not_sign_each_other_out(page, start_server, library):
    servers = [start_server(library, token) for token in ("one", "other")]
    for server in servers:
        page.goto(f"{server.address}?token={server.token}")
    for server in servers:
        page.goto(server.address)
        assert titles(page, "All clips", "#library")


def test_without_the_token_a_page_says_what_to_do(page, start_server, library):
    address = start_server(library, "secret").address
    answer = page.goto(address)
    expect(page.get_by_role("heading")).to_have_text("This server needs its token")
    assert answer.status == 401
    assert answer.headers["www-authenticate"].startswith("Bearer")

    headers = {"authorization": "bearer secret"}
    whole = page.request.get(f"{address}api/library", headers=headers)
    head = page.request.head(f"{address}api/library", headers=headers)
    assert (head.status, head.body()) == (200, b"")
    assert int(head.headers["content-length"]) == len(whole.body())
    assert page.request.head(f"{address}api/library").status == 401
    page.close()
    forgive(page, "401")


def test_beyond_loopback_the_printed_address_opens_the_page(chromium, own_library):
    own_network = ["unshare", "--map-root-user", "--net"]
    if not all(map(shutil.which, ["unshare", "ip"])) or subprocess.run([*own_network, "true"]).returncode:
        pytest.skip("no network namespace can be made here")
    visit = [sys.executable, Path(__file__).with_name("visit_beyond_loopback.py"), own_library.folder, chromium]
    done = subprocess.run([*own_network, *visit], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
