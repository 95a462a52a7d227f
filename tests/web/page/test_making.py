"""From a hit to the end of a job: comparing, measuring, looping, following and retargeting."""

import csv
import re

import numpy as np
import puppet
import pytest
from browsing import assert_plays, click, download, drop, expect, forgive, settled, spans_of
from planting import planted
from support import EXAMPLES, clip

import limbseek

CHARACTER = EXAMPLES / "walk_wave.bvh"


def test_a_hit_opens_over_its_example_with_where_they_differ(page, start_server, empty):
    deep, shallow = puppet.legs(60, -30), puppet.legs(60, -30) | puppet.leg(60, 0)
    empty.add([puppet.once(deep).renamed("deep"), puppet.once(shallow).renamed("shallow")])
    page.goto(f"{start_server(empty).address}#clip=deep&start=0.5&end=3.2")
    page.get_by_label("Open shallow").click()
    click(page, "Over the example")
    assert_plays(page.locator(".overlay canvas"))
    difference = page.get_by_role("button", name=re.compile(r"the right knee bends \d+° less, from"))
    difference.click()
    expect(difference).to_have_attribute("aria-current", "true")
    page.reload()
    expect(difference).to_be_visible()


@pytest.mark.parametrize(
    ("kind", "lanes"), [("repetitions", ["reps"]), ("steps", ["left", "right"]), ("flaws", ["flaws"])]
)
def test_measures_are_on_the_timeline_and_in_a_table(page, editing, own_library, tmp_path, kind, lanes):
    flawed, *_ = planted(clip("walk", "swing", 1, 5.0), "jitter", np.random.default_rng(1))
    own_library.add([flawed.renamed("flawed")])
    expected = getattr(limbseek, kind)(own_library.motion("flawed")).records()
    assert expected

    page.goto(f"{editing}#clip=flawed")
    page.get_by_label(kind.capitalize()).check()
    marks = page.locator(", ".join(f".lane[data-label={lane}] .mark" for lane in lanes))
    expect(marks).to_have_count(len(expected))
    click(page, f"Show the table of {kind}")
    expect(page.locator("tbody tr")).to_have_count(len(expected))
    with page.expect_download() as started:
        click(page, "Download CSV")
    assert started.value.suggested_filename == f"flawed_{kind}.csv"
    rows = list(csv.DictReader(started.value.path().read_text("utf-8-sig").splitlines()))
    assert len(rows) == len(expected)
    assert rows[0].keys() >= expected[0].keys()


def test_a_click_on_a_repetition_searches_it(page, browsing, library):
    second = limbseek.repetitions(library.motion("jump_swing_1")).records()[1]
    page.goto(f"{browsing}#clip=jump_swing_1&measure=repetitions")
    page.get_by_role("button", name="Select repetition 2").click()
    expect(page.get_by_role("slider", name="Span start")).to_have_attribute("aria-valuenow", f"{second['start']:.2f}")


def test_a_hit_is_watched_and_downloaded_as_a_loop(page, browsing, tmp_path):
    page.goto(f"{browsing}#clip=walk_swing_1&start=0.2&end=1.6")
    page.locator("#results .open").first.click()
    click(page, "As a loop")
    expect(page.locator(".loop")).to_contain_text(re.compile(r"Its ends match with a score of (0\.[89]|1)"))
    assert_plays(page.locator(".loop canvas"))
    click(page.locator(".viewer"), "Download…")
    expect(page.get_by_label("Loop:")).to_be_checked()
    page.get_by_label("In place").check()
    cycle = limbseek.load(download(page, tmp_path))
    assert np.abs(cycle.data[-1] - cycle.data[0]).max() < 0.01 * np.ptp(cycle.data[0])


def test_what_can_follow_a_hit(page, browsing, library):
    page.goto(f"{browsing}#word=run")
    span = spans_of(page)[0]
    page.locator("#results .open").first.click()
    click(page, "What can follow this")
    expect(page.locator("#results h2")).to_have_text("What can follow")
    expected = library.transitions(limbseek.Span.parse(span), 24)
    assert [found.split("@")[0] for found in spans_of(page)] == [hit.clip for hit in expected]
    assert_plays(page.locator("#results canvas").first)


def test_a_character_is_dropped_once_and_downloads_go_onto_it(page, browsing, library, tmp_path):
    page.goto(f"{browsing}#clip=kick_wave_1&start=1&end=2")
    click(page, "Download…")
    (tmp_path / "notes.glb").write_text("no character")
    drop(page, tmp_path / "notes.glb", on="dialog")
    expect(page.locator(".character .fault")).to_contain_text("notes.glb")
    forgive(page, "400")
    drop(page, CHARACTER, on="dialog")
    expect(page.get_by_label("Onto walk_wave.bvh")).to_be_checked()

    page.reload()
    settled(page)
    click(page, "Download…")
    expect(page.get_by_label("Onto walk_wave.bvh")).to_be_checked()
    expected, _ = library.export_files([limbseek.Span("kick_wave_1", 1, 2)], onto=CHARACTER, format="glb").values()
    assert download(page, tmp_path).read_bytes() == expected
    click(page, "Download…")
    click(page, "Forget it")
    assert download(page, tmp_path).suffix == ".bvh"


def test_too_many_spans_for_a_character_are_refused_in_plain_words(page, editing, own_library):
    spans = [limbseek.Span(name, start / 2, start / 2 + 0.5) for name in own_library.clips for start in range(7)]
    own_library.tag(spans, "many")
    page.goto(f"{editing}#tag=many")
    click(page, "Download all…")
    drop(page, CHARACTER, on="dialog")
    expect(page.get_by_label("Onto walk_wave.bvh")).to_be_checked()
    click(page.locator("dialog"), "Download")
    expect(page.locator("dialog [role=alert]")).to_contain_text("At most 200 spans")
