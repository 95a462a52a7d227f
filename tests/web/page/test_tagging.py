"""Trims, tags and the selection: what the page shows is what the library has, and each change can be undone."""

import pytest
from browsing import (
    click,
    download,
    expect,
    hits_table,
    hold_back,
    let_through,
    settled,
    spans_of,
    tag_as,
    titles,
    type_and_tab,
    type_frames,
)

from limbseek import Span

TAGGED = Span("walk_wave_1", 1, 3)
WITHIN = Span("walk_wave_1", 1.5, 2.5)


def times_of(library, name):
    return sorted((round(span.start, 2), round(span.end, 2)) for span in library.tags.get(name, ()))


def open_first(page, address):
    page.goto(address)
    page.locator("main:visible .card .open").first.click()
    expect(page.locator(".viewer")).to_contain_text("Added without a file")


def frames_shown(page):
    return [int(page.get_by_label(label).input_value()) for label in ("First frame", "Last frame")]


@pytest.fixture
def fps(library):
    return round(library.clips[TAGGED.clip].fps)


def test_a_saved_trim_moves_the_span_and_its_download(page, editing, own_library, fps, tmp_path):
    own_library.tag([TAGGED, Span("run_wave_1", 0, 1)], "keep")
    open_first(page, f"{editing}#tag=keep")
    clip = page.locator(".viewer h2").inner_text()
    before = times_of(own_library, "keep")
    type_frames(page, 2 * fps, 4 * fps - 1)
    expect(page.locator(".viewer")).to_contain_text("The tag is still on the old times")
    assert times_of(own_library, "keep") == before
    click(page, "Save trim")
    expect(page.locator("#toast")).to_contain_text("Moved")
    click(page, "Close")
    assert f"{clip}@2-4" in spans_of(page, "#library")
    assert len(own_library.tags["keep"]) == 2
    assert Span(clip, 2, 4) in own_library.tags["keep"]

    click(page, "Download all…")
    assert (clip, 2, 4) in [
        (row["clip"], float(row["start"]), float(row["end"])) for row in hits_table(download(page, tmp_path))
    ]
    page.locator("#undo").click()
    expect(page.locator("#toast")).to_contain_text("Undone")
    assert times_of(own_library, "keep") == before


def test_tagging_a_trimmed_span_again_does_not_double_it(page, editing, own_library, fps):
    own_library.tag(TAGGED, "keep")
    open_first(page, f"{editing}#tag=keep")
    type_frames(page, fps, 4 * fps - 1)
    click(page.locator(".viewer"), "Tag…")
    tag_as(page, "keep")
    assert times_of(own_library, "keep") == [(1, 4)]


@pytest.mark.parametrize(("removed", "left"), [(TAGGED, WITHIN), (WITHIN, TAGGED)])
def test_removing_a_span_leaves_one_that_overlaps_it(page, editing, own_library, removed, left):
    own_library.tag([TAGGED, WITHIN], "keep")
    page.goto(f"{editing}#tag=keep")
    page.locator(f".card[data-span='{removed.clip}@{removed.start:g}-{removed.end:g}'] .select").check()
    click(page.locator("#selection"), "Tag…")
    click(page, "Remove “keep”")
    expect(page.locator("#library .card")).to_have_count(1)
    expect(page.locator("#selection")).to_be_hidden()
    assert list(own_library.tags["keep"]) == [left]
    click(page.locator("#toast"), "Undo")
    expect(page.locator("#library .card")).to_have_count(2)


def test_a_tag_is_renamed_into_another_and_back(page, editing, own_library):
    own_library.tag(TAGGED, "old")
    own_library.tag(WITHIN, "new")
    page.goto(f"{editing}#tag=old")
    click(page, "Rename…")
    page.get_by_label("New name").fill("new")
    page.keyboard.press("Enter")
    expect(page.locator("#library .card")).to_have_count(2)
    assert list(own_library.tags) == ["new"]
    page.keyboard.press("Control+z")
    assert titles(page, "Tagged “old”", "#library") == [TAGGED.clip]
    assert {name: list(spans) for name, spans in own_library.tags.items()} == {"old": [TAGGED], "new": [WITHIN]}


def test_select_all_takes_the_spans_that_are_not_shown_too(page, editing, own_library):
    own_library.tag([Span(name, 0, 1) for name in own_library.clips], "keep")
    page.goto(f"{editing}#tag=keep")
    assert len(spans_of(page, "#library")) < 32
    click(page, "Select all 32")
    click(page.locator("#selection"), "Tag…")
    tag_as(page, "all")
    assert len(own_library.tags["all"]) == 32


def test_the_next_tag_takes_in_no_span_of_the_last(page, editing, own_library):
    page.goto(f"{editing}#clip=walk_wave_1")
    for rank, name in enumerate(["first", "second"]):
        page.locator("#results .select").nth(rank).check()
        click(page.locator("#selection"), "Tag…")
        tag_as(page, name)
        expect(page.locator("#selection")).to_be_hidden()
        expect(page.locator(".select:checked")).to_have_count(0)
    assert [len(spans) for spans in own_library.tags.values()] == [1, 1]

    page.locator("#results .select").first.check()
    page.get_by_role("button", name="Legs").click()
    expect(page.locator("#selection")).to_be_hidden()


def test_the_maps_list_is_the_selection(page, browsing):
    cards, bar = page.locator(".chosen .card"), page.locator("#selection")

    def select_a_colour():
        settled(page)
        page.locator(".legend button").last.click()
        count = int(bar.locator("b").inner_text().split()[0])
        expect(cards).to_have_count(count)
        return count

    page.goto(f"{browsing}#show=map")
    count = select_a_colour()
    cards.first.locator(".select").click()
    expect(cards).to_have_count(count - 1)
    expect(bar.locator(".chip")).to_have_count(count - 1)
    for change in (
        lambda: click(bar, "Clear"),
        lambda: page.get_by_label("Part", exact=True).first.select_option("legs"),
    ):
        select_a_colour()
        change()
        expect(cards).to_have_count(0)
        expect(bar).to_be_hidden()


def test_a_late_answer_does_not_overwrite_typed_frames(page, editing, own_library, fps):
    own_library.tag(Span("walk_wave_1", 4, 4.5), "keep")
    open_first(page, f"{editing}#tag=keep")
    held = hold_back(page, "motion")
    page.get_by_label("First frame").click(click_count=3)
    with page.expect_request("**/api/motion?*"):
        type_and_tab(page, 10)
    page.keyboard.type("4")
    expect(page.get_by_label("Last frame")).to_have_value("4")
    let_through(page, held)
    expect(page.get_by_role("slider", name="Span start")).to_have_attribute("aria-valuenow", f"{10 / fps:.2f}")
    type_and_tab(page, 0)
    assert frames_shown(page) == [10, 40]
    expect(page.get_by_role("slider", name="Span end")).to_have_attribute("aria-valuenow", f"{41 / fps:.2f}")


def test_a_later_range_can_be_typed_first_frame_first(page, editing, own_library, fps):
    own_library.tag(Span("walk_wave_1", 0, 1), "keep")
    open_first(page, f"{editing}#tag=keep")
    page.get_by_label("First frame").click(click_count=3)
    type_and_tab(page, 4 * fps)
    expect(page.locator(".viewer")).to_contain_text("The last frame must come after the first")
    type_and_tab(page, 5 * fps - 2)
    assert frames_shown(page) == [4 * fps, 5 * fps - 2]
    expect(page.get_by_role("slider", name="Span start")).to_have_attribute("aria-valuenow", "4.00")


def test_undo_by_key_is_for_the_open_trim_before_an_older_tag(page, editing, own_library, fps):
    page.goto(f"{editing}#clip=walk_wave_1")
    click(page, "Tag…")
    tag_as(page, "keep")
    open_first(page, page.url)
    before = frames_shown(page)
    type_frames(page, fps, 2 * fps)
    page.keyboard.press("Control+z")
    assert frames_shown(page) == before
    assert "keep" in own_library.tags


def test_an_undo_that_others_have_overtaken_says_so(page, editing, own_library):
    page.goto(f"{editing}#clip=walk_wave_1")
    click(page, "Tag…")
    tag_as(page, "keep")
    own_library.rename_tag("keep", "best")
    page.locator("#undo").click()
    expect(page.locator("#toast")).to_contain_text("could not be undone")
    expect(page.locator("#undo")).to_be_hidden()
