"""Playing, Back, and the user's place in a list."""

import re

import pytest
from browsing import assert_plays, click, expect, settled, spans_of, titles
from support import write_clip

NARROW = {"width": 400, "height": 700}


def is_on_screen(locator):
    return locator.evaluate(
        "(node) => { const { top, bottom } = node.getBoundingClientRect(); return top >= 0 && bottom <= innerHeight; }"
    )


@pytest.mark.parametrize("pause", ["scrub", "pose"])
def test_a_paused_example_freezes_nothing_else(page, browsing, pause):
    page.goto(browsing)
    page.locator("#library .open").first.click()
    titles(page, "Matches")
    if pause == "scrub":
        page.get_by_role("slider", name="Time").click()
    else:
        click(page, "Search this pose")
    expect(page.locator("#query").get_by_label("Play")).to_be_visible()
    page.locator("#tab-library").click()
    assert_plays(page.locator("#library canvas").first)
    click(page, "Map")
    page.locator(".legend button").first.click()
    page.locator(".chosen canvas").first.scroll_into_view_if_needed()
    assert_plays(page.locator(".chosen canvas").first)
    page.locator("#tab-patterns").click()
    assert_plays(page.locator("#patterns canvas").first)


def test_under_reduced_motion_all_stands_still_until_play(page, browsing):
    page.emulate_media(reduced_motion="reduce")
    page.goto(browsing)
    thumbnail = page.locator("#library canvas").first
    expect(thumbnail).to_have_css("opacity", "1")
    picture = thumbnail.evaluate("(canvas) => canvas.toDataURL()")
    page.wait_for_timeout(200)
    assert thumbnail.evaluate("(canvas) => canvas.toDataURL()") == picture
    click(page, "Play all")
    assert_plays(thumbnail)


def test_back_closes_the_viewer_and_then_undoes_each_change_of_part_and_span(page, browsing):
    page.goto(f"{browsing}#clip=walk_wave_1&start=0&end=3")
    at_first = spans_of(page)
    page.get_by_role("slider", name="Span start").press("Shift+ArrowRight")
    later = spans_of(page)
    click(page, "Legs")
    titles(page, "Matches for legs")
    page.locator("#results .open").first.click()
    expect(page.locator(".viewer")).to_be_visible()

    page.go_back()
    expect(page.locator("dialog")).to_have_count(0)
    assert titles(page, "Matches for legs")
    assert_plays(page.locator("#results canvas").first)
    page.go_back()
    titles(page, "whole body")
    assert spans_of(page) == later
    page.go_back()
    expect(page.get_by_role("slider", name="Span start")).to_have_attribute("aria-valuenow", "0.00")
    assert spans_of(page) == at_first != later


def test_back_after_closing_the_viewer_leaves_the_search(page, browsing):
    page.goto(browsing)
    page.locator("#library .open").first.click()
    page.locator("#results .open").first.click()
    page.keyboard.press("Escape")
    expect(page).not_to_have_url(re.compile("open="))
    page.go_back()
    expect(page.locator("#library")).to_be_visible()


def test_back_finds_the_place_in_patterns(page, browsing):
    page.goto(f"{browsing}#view=patterns&of=legs")
    click(page, "Show more")
    expect(page.locator(".family").nth(6)).to_be_attached()
    last = page.locator("#patterns .open").last
    name = last.get_attribute("aria-label")
    last.click()
    titles(page, re.compile(r"\d+: legs"), "#patterns")
    page.go_back()
    titles(page, "Typical movements: legs", "#patterns")
    assert is_on_screen(page.get_by_label(name))
    assert page.locator("#patterns").evaluate("(list) => list.scrollTop") > 500


def test_back_finds_the_folder_and_the_place_in_it(page, start_server, empty, tmp_path):
    folders = {"left": 12, "right": 1}
    empty.add(
        [
            write_clip(tmp_path / "takes" / name / f"{name}{n}.bvh", seed=count + n)
            for name, count in folders.items()
            for n in range(count)
        ]
    )
    page.set_viewport_size({"width": 900, "height": 500})
    page.goto(start_server(empty).address)
    page.get_by_title("left", exact=True).click()
    titles(page, "left", "#library")
    page.get_by_label("Use left9 as the example").scroll_into_view_if_needed()
    page.get_by_title("right", exact=True).click()
    titles(page, "right", "#library")
    page.go_back()
    assert len(titles(page, "left", "#library")) == 12
    assert is_on_screen(page.get_by_label("Use left9 as the example"))
    page.go_back()
    assert len(titles(page, "All clips", "#library")) == 13


def test_in_a_narrow_window_a_new_list_opens_at_its_top(page, browsing):
    page.set_viewport_size(NARROW)
    page.goto(browsing)
    page.locator("#library .open").last.click()
    titles(page, "Matches")
    assert is_on_screen(page.locator("#query-name"))
    page.locator("#results .card").last.get_by_label("Search from this").click()
    settled(page)
    assert is_on_screen(page.locator("#query-name"))
    page.locator("#tab-patterns").click()
    page.locator("#patterns .open").last.click()
    titles(page, re.compile(r"\d+: whole body"), "#patterns")
    assert is_on_screen(page.locator("#patterns h2"))


@pytest.mark.parametrize("window", [NARROW, {"width": 1280, "height": 700}], ids=["narrow", "wide"])
def test_by_keyboard_a_pattern_opens_with_the_focus_on_its_first_card(page, browsing, window):
    page.set_viewport_size(window)
    page.goto(f"{browsing}#view=patterns")
    page.locator("#patterns .open").last.focus()
    page.keyboard.press("Enter")
    titles(page, re.compile(r"\d+: whole body"), "#patterns")
    first = page.locator("#patterns .open").first
    expect(first).to_be_focused()
    assert is_on_screen(first)


@pytest.mark.parametrize(
    "place",
    ["", "show=map", "show=duplicates", "clip=walk_wave_1&measure=steps", "view=patterns&graph=1", "view=review"],
)
def test_no_view_is_wider_than_a_narrow_window(page, browsing, place):
    page.set_viewport_size(NARROW)
    page.goto(f"{browsing}#{place}")
    settled(page)
    assert page.evaluate("document.documentElement.scrollWidth") <= NARROW["width"]
