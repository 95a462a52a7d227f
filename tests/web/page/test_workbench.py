"""Steering, trimming and keeping, in the browser."""

import re
import zipfile

import pytest
from browsing import assert_plays, download, expect, tag_as, titles, type_in_box
from support import MARKUP

import limbseek


def test_from_a_phrase_to_a_zip_of_a_trimmed_and_tagged_hit(page, serve, own_library, tmp_path):
    page.goto(serve(own_library.folder, "--edit"))
    titles(page, "All clips", "#library")
    type_in_box(page, "wave while walking")
    assert titles(page, "“wave while walking”")[0].startswith("walk_wave")
    expect(page.locator(".wording")).to_contain_text("Read as")

    cards = page.locator("#results .card")
    cards.first.locator(".open").click()
    page.locator(".viewer").get_by_text("Search from this").click()
    page.get_by_role("checkbox", name="right arm").click()
    assert all("wave" in name for name in titles(page, "right arm")[:5])

    rejected = []
    for _ in range(2):
        rejected.append(cards.first.get_attribute("data-span"))
        cards.first.locator(".no").click()
        expect(page.locator(".votes .chip")).to_have_count(len(rejected))
    kept = titles(page, "right arm")[0]
    assert not set(rejected) & {card.get_attribute("data-span") for card in cards.all()}

    cards.first.locator(".open").click()
    expect(page.locator(".viewer")).to_contain_text("Added without a file")
    fps = own_library.clips[kept].fps
    first = int(page.get_by_label("First frame").input_value())
    page.get_by_label("Last frame").fill(str(first + round(fps) - 1))
    page.keyboard.press("Enter")
    expect(cards.first).to_contain_text("trimmed")
    page.locator(".viewer").get_by_text("Tag…").click()
    tag_as(page, "good waves")
    (span,) = own_library.tags["good waves"]
    assert span.clip == kept
    assert (span.start, span.end) == pytest.approx((first / fps, first / fps + 1), abs=0.002)

    page.keyboard.press("Escape")
    expect(page).not_to_have_url(re.compile("open="))
    page.reload()
    assert titles(page, "right arm")[0] == kept
    expect(page.locator(".votes .chip")).to_have_count(2)
    expect(cards.first.locator(".chip")).to_have_text("good waves")
    type_in_box(page, "tag:good waves")
    assert titles(page, "Tagged", "#library") == [kept]
    page.get_by_text("Download all…").click()
    with zipfile.ZipFile(download(page, tmp_path)) as archive:
        archive.extractall(tmp_path / "unpacked")
    (exported,) = (tmp_path / "unpacked").glob("*.bvh")
    assert limbseek.load(exported).duration == pytest.approx(1, abs=0.05)


def test_keys_vote_and_undo(page, address):
    page.goto(f"{address}#clip=walk_wave_1")
    before = titles(page, "Matches")
    page.locator("#results .card .open").first.focus()
    for votes, key in enumerate("ny", 1):
        page.keyboard.press(key)
        expect(page.locator(".votes .chip")).to_have_count(votes)
    expect(page.locator("#results .card .yes[aria-pressed=true]")).to_have_count(1)
    page.keyboard.press("u")
    page.keyboard.press("Control+z")
    expect(page.locator(".votes")).to_have_count(0)
    assert titles(page, "Matches") == before


@pytest.mark.parametrize(("part", "said"), [("legs", "the legs"), ("path", "the path")])
def test_another_example_is_picked_for_a_part(page, address, part, said):
    page.goto(f"{address}#clip=kick_wave_1&part=arms")
    titles(page, "arms")
    page.get_by_label("Add another example").select_option(part)
    page.get_by_label("Use run_swing_1 as the example").click()
    page.get_by_role("button", name=f"Use for {said}").click()
    assert titles(page, f"arms, {part}")[0].startswith("run_wave")
    page.reload()
    assert titles(page, f"arms, {part}")[0].startswith("run_wave")
    page.get_by_label(f"Remove the example for {part}").click()
    expect(page.locator("#results h2")).to_have_text("Matches for arms")


def test_a_paused_frame_searches_as_a_pose(page, address):
    page.goto(f"{address}#clip=walk_wave_1&part=right_arm&start=0&end=5")
    titles(page, "Matches")
    for key in ("Home", "Shift+ArrowRight", "Shift+ArrowRight"):
        page.get_by_role("slider", name="Time").press(key)
    page.get_by_text("Search this pose").click()
    expect(page).to_have_url(re.compile("pose=2&"))
    assert "wave" in titles(page, "Poses for right arm")[0]
    page.get_by_text("Search the span again").click()
    assert titles(page, "Matches")


def test_a_read_only_server_says_how_to_tag_and_gives_the_selection_as_glb(page, address, tmp_path):
    page.goto(f"{address}#clip=walk_wave_1")
    titles(page, "Matches")
    for box in page.locator("#results .select").all()[:3]:
        box.check()
    page.locator("#selection").get_by_text("Tag…").click()
    expect(page.locator("dialog.small")).to_contain_text("--edit")
    page.keyboard.press("Escape")
    page.locator("#selection").get_by_text("Download…").click()
    page.get_by_label("Format").select_option("glb")
    with zipfile.ZipFile(download(page, tmp_path)) as archive:
        assert sorted(name[-3:] for name in archive.namelist()) == ["csv", "glb", "glb", "glb"]


def test_the_map_plays_what_is_pointed_at_and_a_lasso_is_tagged(page, serve, own_library):
    page.goto(serve(own_library.folder, "--edit") + "#show=map")
    titles(page, "Map", "#library")
    plot = page.locator(".plot").bounding_box()
    left, top = plot["x"] + 2, plot["y"] + 2
    middle, bottom = left + plot["width"] / 2, top + plot["height"] - 4
    page.mouse.move(left, top)
    page.mouse.down()
    for corner in [(middle, top), (middle, bottom), (left, bottom)]:
        page.mouse.move(*corner, steps=3)
    page.mouse.up()
    page.locator("#selection").get_by_text("Tag…").click()
    tag_as(page, MARKUP)
    points = page.evaluate("fetch('api/map').then((answer) => answer.json())")["points"]
    assert 0 < len(own_library.tags[MARKUP]) < sum(point["tag"] is None for point in points)
    expect(page.locator("#tags")).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0

    margin = 16
    x, y = (margin + points[0][axis] * (plot[side] - 2 * margin) for axis, side in [("x", "width"), ("y", "height")])
    page.locator(".plot").hover(position={"x": x, "y": y})
    expect(page.locator(".preview b")).to_have_text(re.compile(r"\w+_\w+_[12]"))
    assert_plays(page.locator(".preview canvas"))

    page.locator("#tags button").click()
    page.get_by_role("button", name="Select all").click()
    page.locator("#selection").get_by_text("Tag…").click()
    page.get_by_role("button", name="Remove “").click()
    expect(page.locator("#toast")).to_contain_text("Took")
    assert not own_library.tags
