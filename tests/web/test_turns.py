import asyncio
import threading

import pytest

from limbseek.web.turns import Turns


def test_quick_work_is_done_in_order_on_one_thread():
    done = []
    work = Turns(patience_seconds=60).taken_by(lambda number: done.append((number, threading.get_ident())))

    async def all_at_once():
        await asyncio.gather(*map(work, range(20)))

    asyncio.run(all_at_once())
    assert [number for number, _ in done] == list(range(20))
    assert len({thread for _, thread in done}) == 1


def test_slow_work_holds_up_no_other_and_nothing_is_done_twice():
    turns = Turns(patience_seconds=0.05)
    released = threading.Event()
    releases = []

    def release():
        releases.append(True)
        released.set()

    async def behind_each_other():
        answers = await asyncio.gather(turns.taken_by(released.wait)(30), turns.taken_by(release)())
        await turns.taken_by(int)()
        return answers[0]

    assert asyncio.run(behind_each_other())
    assert releases == [True]


def test_an_error_reaches_the_caller():
    with pytest.raises(ValueError, match="many"):
        asyncio.run(Turns().taken_by(int)("many"))
