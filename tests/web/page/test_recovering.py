"""Typos, wrong files, a library that others change, and a server that goes away."""

import re
import threading
import time

import pytest
from browsing import click, drop, expect, forgive, hold_back, let_through, settled, titles, type_in_box
from support import EXAMPLES, FIXTURES, clip

from limbseek import Span
from limbseek.library.export.recording import Recording

PICTURE = b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR\x00\x00\x00\x01\x00\x00\x00\x01\x08\x06\r\x00\x1f\x15\xc4\x89" * 9


def test_names_that_start_as_typed_are_suggested_first(page, start_server, empty):
    names = [*(f"135_{n:02}" for n in range(1, 10)), *(f"35_{n:02}" for n in range(1, 10))]
    empty.add([clip(seed=seed, seconds=1.0, name=name) for seed, name in enumerate(names)])
    page.goto(start_server(empty).address)
    settled(page)
    page.locator("#box").fill("35_0")
    expect(page.get_by_role("option", name="35_01 clip", exact=True)).to_be_visible()
    assert page.locator("#suggestions li > :first-child").all_inner_texts()[:9] == names[9:]
    page.keyboard.press("Enter")
    assert titles(page, "Named “35_0”", "#library")[:9] == names[9:]


def test_a_typos_suggestion_can_be_clicked(page, browsing):
    page.goto(browsing)
    settled(page)
    type_in_box(page, "jmp")
    click(page.get_by_role("alert"), "jump")
    assert titles(page, "“jump”")[0].startswith("jump")
    forgive(page, "400")


@pytest.mark.parametrize("name", ["holiday.png", "holiday.csv"])
def test_a_dropped_picture_is_refused_in_plain_words(page, browsing, tmp_path, name):
    (tmp_path / name).write_bytes(PICTURE)
    page.goto(browsing)
    settled(page)
    drop(page, tmp_path / name)
    expect(page.get_by_role("alert")).to_contain_text(name)
    expect(page.get_by_role("alert")).not_to_contain_text("newline")
    assert titles(page, "All clips", "#library")
    forgive(page, "400")


@pytest.mark.parametrize("names", [("puppet_01.amc", "puppet.asf"), ("puppet.asf", "puppet_01.amc")])
def test_an_amc_and_its_asf_may_come_one_after_the_other(page, browsing, names):
    page.goto(browsing)
    settled(page)
    drop(page, FIXTURES / names[0])
    expect(page.locator("#upload")).to_contain_text(
        f"Now drop {'the' if 'asf' in names[1] else 'an'} {names[1][-4:]} file"
    )
    drop(page, FIXTURES / names[1])
    expect(page.locator("#query-name")).to_have_text("puppet_01.amc")


def test_tags_and_clips_from_elsewhere_appear(page, editing, own_library):
    page.goto(editing)
    settled(page)
    own_library.tag(Span("jump_punch_1"), "from elsewhere")
    own_library.add([clip(seed=70, name="added")])
    expect(page.locator("#tags")).to_contain_text("from elsewhere")
    expect(page.locator(".card", has_text="jump_punch_1").locator(".chip")).to_have_text("from elsewhere")
    expect(page.get_by_label("Use added as the example")).to_be_visible()
    expect(page.locator("#about")).to_contain_text("33 clips")


@pytest.mark.parametrize(
    ("place", "heading"),
    [
        ("named=walk", "Named"),
        ("show=map", "Map"),
        ("show=duplicates", "Duplicates"),
        ("clip=walk_wave_1", "Matches"),
        ("word=jump", "jump"),
        ("view=patterns", "Typical"),
        ("view=review", "Guessed"),
    ],
)
def test_each_view_can_be_tried_again(page, browsing, place, heading):
    page.goto(browsing)
    settled(page)
    page.context.set_offline(True)
    page.goto(f"{browsing}#{place}")
    expect(page.get_by_role("alert")).to_contain_text("does not answer")
    page.context.set_offline(False)
    click(page, "Try again")
    expect(page.locator("main:visible [aria-busy=false] h2").first).to_contain_text(heading)
    expect(page.locator("#query")).to_be_visible(visible="clip" in place)
    forgive(page, "net::ERR_")


def test_the_page_goes_on_when_its_server_is_back(page, start_server, library):
    server = start_server(library)
    page.goto(f"{server.address}#clip=walk_wave_1")
    settled(page)
    server.stop()
    page.locator("#results .open").first.click()
    expect(page.locator(".viewer").get_by_role("alert")).to_contain_text("does not answer")
    expect(page.locator("#outage")).to_contain_text("keeps trying")
    server.start()
    expect(page.locator("#outage")).to_be_hidden()
    expect(page.get_by_label("First frame")).to_have_value(re.compile(r"\d"))
    expect(page.get_by_role("alert")).to_have_count(0)
    forgive(page, "net::ERR_")


def test_the_header_takes_no_click_or_key_before_it_can_act_on_it(page, browsing):
    held = hold_back(page, "revision")
    with page.expect_request("**/api/revision?*"):
        page.goto(browsing)
    expect(page.locator("header :is(button, input):visible:enabled")).to_have_id("theme")
    let_through(page, held)
    page.locator("#tab-search").click()
    expect(page.get_by_text("Start with an example")).to_be_visible()
    expect(page.locator("header :disabled")).to_have_count(0)


def test_cancel_stops_a_download(page, browsing):
    page.goto(f"{browsing}#clip=walk_wave_1")
    hold_back(page, "export")
    click(page, "Download…")
    with page.expect_request("**/api/export?*"):
        click(page.locator("dialog"), "Download")
    with page.expect_event("requestfailed", lambda request: "export" in request.url) as failed:
        click(page, "Cancel")
    assert "ABORTED" in failed.value.failure
    expect(page.locator("#toast")).to_be_empty()


@pytest.mark.parametrize("route", ["export", "retarget"])
def test_cancel_stops_the_servers_work_on_a_download(page, start_server, library, monkeypatch, route):
    cut = []
    is_cutting = threading.Event()
    is_cancelled = threading.Event()
    piece = Recording.piece

    def piece_after_cancel(*arguments):
        is_cutting.set()
        is_cancelled.wait(60)
        time.sleep(0.2)  # the browser closes its connection in its own time
        cut.append(piece(*arguments))
        return cut[-1]

    monkeypatch.setattr(Recording, "piece", piece_after_cancel)
    server = start_server(library)
    page.goto(server.address)
    click(page, f"Select all {len(library.clips)}")
    click(page.locator("#selection"), "Download…")
    if route == "retarget":
        drop(page, EXAMPLES / "walk_wave.bvh", on="dialog")
        expect(page.get_by_label("Onto walk_wave.bvh")).to_be_checked()
    with page.expect_request(f"**/api/{route}?*"):
        click(page.locator("dialog"), "Download")
    assert is_cutting.wait(60)
    with page.expect_event("requestfailed", lambda request: route in request.url):
        click(page, "Cancel")
    is_cancelled.set()
    page.close()
    server.stop()  # which waits for its requests
    assert 0 < len(cut) < len(library.clips)
