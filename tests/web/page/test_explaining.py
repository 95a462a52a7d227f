"""The page names a thing one way, and says what it is."""

import re

import pytest
from browsing import assert_plays, click, expect, hold_back, settled, titles
from planting import write_take
from support import clip, spliced, write_clip


def test_parts_have_the_same_names_in_every_view(page, browsing):
    page.goto(f"{browsing}#show=map")
    settled(page)
    in_map = page.locator("#library").get_by_label("Part", exact=True).locator("option").all_inner_texts()
    page.locator("#tab-patterns").click()
    expect(page.locator("#pattern-parts button")).to_have_text([name for name in in_map if name != "arms"])
    page.goto(f"{browsing}#clip=walk_wave_1&part=left_upper_limb&part=lower_body")
    titles(page, "Matches for left arm and hand, legs")
    on_body = page.locator(".body-map [role=checkbox]").evaluate_all("(all) => all.map((one) => one.ariaLabel)")
    offered = page.get_by_label("Add another example").locator("option").all_inner_texts()[1:]
    assert {*on_body, *(text.removeprefix("the ") for text in offered)} <= {*in_map, "path"}


def test_patterns_families_and_counts_are_explained(page, browsing):
    page.goto(f"{browsing}#view=patterns")
    expect(page.locator("#patterns .help")).to_contain_text(re.compile("A pattern is .* family.* how many times"))
    badge = page.locator("#patterns .badge").first
    count = badge.inner_text()[1:]
    expect(badge).to_have_attribute("title", f"It occurs {count} times")
    badge.click()
    expect(page.locator("#patterns .heading").first).to_contain_text(f"{count} occurrences")


@pytest.fixture
def twins(empty, tmp_path):
    """A library with one pair of duplicates."""
    take = spliced([clip("walk", "wave", 50), clip("jump", "punch", 51)])
    for folder, motion in (("old", take), ("new", take.mirrored())):
        (tmp_path / "takes" / folder).mkdir(parents=True)
        write_take(tmp_path / "takes" / folder / f"{folder}_take.csv", motion)
    write_clip(tmp_path / "takes" / "other.bvh", "run")
    empty.add(tmp_path / "takes")
    return empty


def test_duplicates_have_a_score_and_paths_and_are_scrubbed_and_decided(page, start_server, twins):
    page.goto(f"{start_server(twins).address}#show=duplicates")
    left, right = titles(page, "Duplicates", "#library")
    pair = page.locator(".twins")
    expect(pair).to_contain_text(re.compile(r"score [01]\.\d{3} · mirrored"))
    assert sorted(pair.locator(".path").all_text_contents()) == ["new/new_take.csv", "old/old_take.csv"]
    assert_plays(pair.locator("canvas").nth(1))
    pair.get_by_label("Time").press("Home")
    expect(pair.get_by_label("Play")).to_be_visible()
    expect(pair.locator(".scrub")).to_contain_text("0.00 s")

    click(pair, "Keep the left")
    expect(pair).to_contain_text("marked as a duplicate")
    assert twins.clips[right].fields == {"duplicate_of": left}
    click(page, "Filter the marked clips out")
    assert sorted(titles(page, "All clips", "#library")) == sorted([left, "other"])
    page.go_back()
    page.locator("#undo").click()
    expect(pair).not_to_contain_text("marked as a duplicate")


def test_a_second_decision_on_a_pair_that_is_not_yet_redrawn_is_undone_to_the_first(page, start_server, twins):
    page.goto(f"{start_server(twins).address}#show=duplicates")
    left, right = titles(page, "Duplicates", "#library")
    hold_back(page, "duplicates")
    page.locator(".twins .actions").evaluate("(row) => [row.firstChild, row.lastChild].forEach((one) => one.click())")
    expect(page.locator("#toast")).to_contain_text(f"Marked {left} as a duplicate of {right}")
    page.locator("#undo").click()
    expect(page.locator("#toast")).to_contain_text("Undone")
    assert (twins.clips[left].fields, twins.clips[right].fields) == ({}, {"duplicate_of": left})
