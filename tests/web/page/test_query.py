"""A search is what the page shows it to be: its votes, its examples and their weights."""

import re

import pytest
from browsing import click, download, drop, expect, hits_table, hold_back, settled, spans_of, titles
from support import clip, several_actions, write_clip

TWO_EXAMPLES = "#clip=kick_wave_1&start=0&end=3&part=arms&with=legs=run_swing_1@0-3"


def test_a_new_span_starts_without_the_old_ones_votes(page, editing, own_library):
    own_library.add([several_actions().renamed("several")])
    page.goto(f"{editing}#clip=several&start=5.5&end=9.5")
    page.locator("#results .card", has_text="jump").first.locator(".yes").click()
    expect(page.locator(".votes .chip")).to_have_count(1)

    page.get_by_role("button", name=re.compile("^Select walking")).first.click()
    expect(page.locator(".votes")).to_have_count(0)
    assert "vote" not in page.url
    settled(page)
    assert not any(name.startswith("jump") for name in titles(page, "Matches")[:5])

    page.go_back()
    expect(page.locator(".votes .chip")).to_have_count(1)
    click(page, "Search this pose")
    titles(page, "Poses")
    expect(page.locator(".votes")).to_have_count(0)


def test_the_old_hits_take_no_vote_or_tick_while_the_new_ones_load(page, browsing):
    page.goto(f"{browsing}#clip=walk_wave_1")
    settled(page)
    hold_back(page, "search")
    page.get_by_role("slider", name="Span start").press("Shift+ArrowRight")
    for control in ("#results .yes", "#results .select", ".select-all"):
        page.locator(control).first.click(force=True)
    page.keyboard.press("n")
    assert "vote" not in page.url
    expect(page.locator("#selection")).to_be_hidden()


def test_a_vote_leaves_ticks_on_their_hits_and_a_click_on_a_handle_leaves_the_vote(page, browsing):
    def shifted(route):
        """Votes shift the ends of real hits, but not of these regular ones."""
        answer = route.fetch()
        route.fulfill(response=answer, json=[hit | {"start": hit["start"] + 0.2} for hit in answer.json()])

    page.goto(f"{browsing}#clip=walk_wave_1")
    ticked = spans_of(page)[0]
    page.locator("#results .select").first.check()
    page.route("**/api/search?*", shifted)
    page.locator("#results .yes").first.click()
    assert ticked not in spans_of(page)
    expect(page.locator(".select:checked")).to_have_count(1)
    click(page, "Select all shown")
    expect(page.locator("#selection b")).to_have_text("24 selected")
    page.get_by_role("slider", name="Span end").click()
    assert "vote" in page.url


def test_a_double_click_on_no_rejects_one_hit(page, browsing):
    page.goto(f"{browsing}#clip=walk_wave_1")
    first, second, *_ = spans_of(page)
    page.locator("#results .no").first.dblclick()
    expect(page.locator(".votes .chip")).to_have_count(1)
    assert first not in spans_of(page)
    assert second.split("@")[0] in titles(page, "Matches")


def test_a_pose_keeps_the_second_example(page, browsing):
    page.goto(browsing + TWO_EXAMPLES)
    settled(page)
    click(page, "Search this pose")
    assert titles(page, "Poses for arms, legs")
    expect(page.locator(".other")).to_contain_text("run_swing_1")


def test_a_pose_is_no_span_to_loop_tag_or_download(page, browsing):
    page.goto(f"{browsing}#clip=walk_wave_1")
    keeping = page.locator("#example-actions").get_by_role("button", name=re.compile("Loop|Tag|Download"))
    expect(keeping).to_have_count(3)
    click(page, "Search this pose")
    expect(keeping).to_have_count(0)
    click(page, "Search the span again")
    expect(keeping).to_have_count(3)


def test_a_file_dropped_while_choosing_the_legs_is_their_example(page, browsing, tmp_path):
    page.goto(f"{browsing}#clip=kick_wave_1&part=arms")
    page.get_by_label("Add another example").select_option("legs")
    drop(page, write_clip(tmp_path / "mine.bvh", "jump", "swing", 99, 3.0))
    assert titles(page, "arms, legs")[0].startswith("jump_wave")
    expect(page.locator("#query-name")).to_have_text("kick_wave_1")
    expect(page.locator(".other")).to_contain_text("mine.bvh")


def test_the_second_examples_weight_counts(page, browsing):
    def score_of(name):
        settled(page)
        return float(page.locator("#results .card", has_text=name).locator(".score").inner_text())

    page.goto(browsing + TWO_EXAMPLES)
    with_other_arms = score_of("run_punch_2")
    page.get_by_role("slider", name="legs").press("End")
    assert score_of("run_punch_2") >= 2 * with_other_arms > 0


def test_the_table_of_a_download_has_each_hits_own_score(page, editing, own_library, tmp_path):
    own_library.add([clip("kick", "wave", 70, 5.0).mirrored().renamed("other_side")])
    page.goto(f"{editing}#clip=kick_wave_1&mirror=true")
    settled(page)
    cards = page.locator("#results .card")
    chosen = [cards.filter(has_text="mirrored").first, cards.filter(has_not_text="mirrored").first]
    for card in chosen:
        card.locator(".select").check()
    click(page.locator("#selection"), "Download…")
    rows = hits_table(download(page, tmp_path))
    shown = [float(card.locator(".score").inner_text()) for card in chosen]
    assert [float(row["score"]) for row in rows] == pytest.approx(shown, abs=0.006)
    assert [row["mirrored"].lower() for row in rows] == ["true", "false"]
