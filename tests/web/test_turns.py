import asyncio
from concurrent.futures import ThreadPoolExecutor

import httpx
from starlette.responses import PlainTextResponse

from limbseek.web.helper import Helper
from limbseek.web.turns import Turns


class Routes:
    """Answers "here", and counts how many requests it had at once."""

    def __init__(self, seconds=0.01):
        self.seconds = seconds
        self.running = 0
        self.most = 0

    async def __call__(self, scope, receive, send):
        self.running += 1
        self.most = max(self.most, self.running)
        await asyncio.sleep(self.seconds)
        self.running -= 1
        if scope["query_string"] == b"bug":
            raise ValueError("a bug")
        await PlainTextResponse("here")(scope, receive, send)


class FakeHelper:
    is_alive = True

    async def start(self):
        pass

    async def answer(self, path, query):
        await asyncio.sleep(0.01)
        return PlainTextResponse("helper")


class DyingHelper(FakeHelper):
    async def answer(self, path, query):
        self.is_alive = False


def answers(app, *bursts):
    """Each burst's paths are asked for at once."""

    async def ask():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(app, False), base_url="http://127.0.0.1") as client:
            return [answer.text for paths in bursts for answer in await asyncio.gather(*map(client.get, paths))]

    return asyncio.run(ask())


def test_searches_take_turns_and_other_requests_do_not():
    routes = Routes()
    turns = Turns(routes, FakeHelper, 0, patience=60)
    answers(turns, ["/api/search?bug"], ["/api/search", "/api/ask", "/api/find"] * 3)
    assert routes.most == 1
    answers(turns, ["/api/clips"] * 3)
    assert routes.most == 3


def test_a_slow_search_holds_up_no_other():
    routes = Routes(seconds=0.5)
    assert answers(Turns(routes, FakeHelper, 0, patience=0.01), ["/api/search"] * 2) == ["here"] * 2
    assert routes.most == 2


def test_only_waiting_starts_a_helper_and_a_lone_client_never_gets_it():
    started = []
    turns = Turns(Routes(), lambda: started.append(FakeHelper()) or started[-1], 1, patience=60)
    assert answers(turns, *[["/api/search"]] * 3) == ["here"] * 3
    assert not started
    *crowd, alone = answers(turns, ["/api/search"] * 8, ["/api/search"])
    assert (set(crowd), alone, len(started)) == ({"here", "helper"}, "here", 1)


def test_a_helper_that_dies_loses_no_request():
    assert answers(Turns(Routes(), DyingHelper, 2, patience=60), ["/api/search"] * 8) == ["here"] * 8


def test_a_helper_answers_as_the_server_does_and_follows_the_library(own_library, serve):
    address = serve(own_library.folder)
    query = b"clip=walk_wave_1&part=right_arm&poses=true"

    async def converse():
        helper = Helper(own_library.folder)
        await helper.start()
        answer = await helper.answer("/api/search", query)
        direct = httpx.get(f"{address}api/search?{query.decode()}", trust_env=False)
        assert answer.body == direct.content
        assert answer.headers["x-limbseek-notes"] == direct.headers["x-limbseek-notes"]
        assert await helper.answer("/api/search", b"upload=elsewhere") is None
        own_library.remove(["walk_wave_1"])
        assert await helper.answer("/api/search", query) is None
        assert helper.is_alive

        helper._process.stdin.close()
        assert await helper._process.wait() == 0
        assert await helper.answer("/api/search", query) is None
        assert not helper.is_alive

    asyncio.run(converse())


def test_a_helper_that_cannot_open_the_library_is_not_used(tmp_path):
    async def start():
        helper = Helper(tmp_path / "absent.lib")
        await helper.start()
        await helper._process.wait()
        return helper.is_alive

    assert not asyncio.run(start())


def test_many_clients_get_their_own_hits(library, address):
    def first_hit(name):
        hit = httpx.get(f"{address}api/search", params={"clip": name}, trust_env=False, timeout=120).json()[0]
        return hit["clip"], hit["score"]

    names = list(library.clips)
    alone = [first_hit(name) for name in names]
    with ThreadPoolExecutor(8) as clients:
        assert list(clients.map(first_hit, names * 3)) == alone * 3
