"""Filters, the review of labels, and the pattern library."""

import re

from browsing import click, expect, forgive, settled, spans_of, titles, type_in_box
from support import MARKUP, write_clip


def add_filter(page, field, sign, value):
    click(page.locator("main:visible"), "Filter…")
    page.get_by_label("Field", exact=True).select_option(field)
    page.get_by_label("Comparison").select_option(sign)
    page.get_by_label("Value").fill(value)
    page.keyboard.press("Enter")


def test_a_filter_holds_in_the_gallery_and_in_searches(page, editing, own_library):
    own_library.set_fields({name: {"age": 70 if name.endswith("2") else 20} for name in own_library.clips})
    page.goto(editing)
    add_filter(page, "duration", ">=", "long")
    expect(page.locator("dialog [role=alert]")).to_contain_text("long")
    forgive(page, "400")
    click(page, "Cancel")
    add_filter(page, "age", ">=", "60")
    expect(page.locator("#library .card")).to_have_count(16)
    type_in_box(page, "jump")
    assert {name[-1] for name in titles(page, "“jump”")} == {"2"}
    page.locator("#results .card").first.get_by_label("Search from this").click()
    assert {name[-1] for name in titles(page, "Matches")} == {"2"}
    page.get_by_label("Remove the filter age>=60").click()
    settled(page)
    assert {name[-1] for name in titles(page, "Matches")} == {"1", "2"}


def test_folders_and_tags_count_what_passes_the_filter(page, start_server, empty, tmp_path):
    ages = {"a/one": 70, "a/two": 20, "b/three": 20}
    empty.add([write_clip(tmp_path / "takes" / f"{name}.bvh", seed=seed) for seed, name in enumerate(ages)])
    empty.set_fields({name.partition("/")[2]: {"age": age} for name, age in ages.items()})
    empty.tag(["one", "three"], "keep")
    counts = page.locator("#shelves .list button .quiet")
    page.goto(start_server(empty).address)
    expect(counts).to_have_text(["3", "2", "1", "2"])
    add_filter(page, "age", ">=", "60")
    expect(counts).to_have_text(["1", "1", "0", "1"])
    empty.set_fields({"two": {"age": 80}})
    expect(counts).to_have_text(["2", "2", "0", "1"])

    page.locator("#tags button").click()
    (passing,) = spans_of(page, "#library")
    click(page, "Select all 1")
    expect(page.locator("#selection .chip")).to_have_text([re.compile("^one,")])
    assert passing.startswith("one@")
    page.get_by_label("Remove the filter age>=60").click()
    expect(counts).to_have_text(["3", "2", "1", "2"])


def clip_in_question(page, rank):
    expect(page.locator(".reviewer > .quiet")).to_contain_text(f"{rank} of")
    return page.locator(".question h3").inner_text().split()[1]


def test_guesses_are_reviewed_by_keyboard(page, editing, own_library):
    own_library.set_labels(dict.fromkeys(["walk_wave_1", "run_wave_1", "jump_wave_1", "kick_wave_1"]))
    page.goto(f"{editing}#view=review")
    asked = []
    for rank, key in enumerate(["y", "n", "ArrowRight", "e"], 1):
        asked.append(clip_in_question(page, rank))
        page.keyboard.press(key)
    page.keyboard.type("my own\n")
    expect(page.locator(".reviewer > .quiet")).to_contain_text("3 decided")
    assert [own_library.clips[name].label for name in asked] == [asked[0].split("_")[0], None, None, "my own"]

    page.keyboard.press("u")
    expect(page.locator(".reviewer > .quiet")).to_contain_text("2 decided")
    click(page, "Look again")
    expect(page.locator(".reviewer > .quiet")).to_contain_text("1 of 2")
    assert own_library.clips[asked[3]].label is None


def test_a_review_stays_at_a_clip_that_was_labelled_elsewhere(page, editing, own_library):
    own_library.set_labels(dict.fromkeys(["walk_wave_1", "run_wave_1"]))
    page.goto(f"{editing}#view=review")
    name = clip_in_question(page, 1)
    own_library.set_labels({name: "from elsewhere"})
    page.keyboard.press("y")
    expect(page.locator("#toast")).to_contain_text("now has the label “from elsewhere”")
    assert clip_in_question(page, 1) == name
    assert own_library.clips[name].label == "from elsewhere"


def test_undo_leaves_a_label_that_was_changed_elsewhere(page, editing, own_library):
    own_library.set_labels({"walk_wave_1": None})
    page.goto(f"{editing}#view=review")
    clip_in_question(page, 1)
    page.keyboard.press("y")
    expect(page.locator(".reviewer > .quiet")).to_contain_text("1 decided")
    own_library.set_labels({"walk_wave_1": "from elsewhere"})
    page.keyboard.press("u")
    expect(page.locator("#toast")).to_contain_text("The label of walk_wave_1 has been changed elsewhere")
    forgive(page, "409")
    expect(page.locator("#undo")).to_be_hidden()
    assert own_library.clips["walk_wave_1"].label == "from elsewhere"


def test_the_keys_decide_after_the_part_is_chosen_with_the_pointer(page, editing, own_library):
    own_library.set_labels({"walk_wave_1": None})
    page.goto(f"{editing}#view=review")
    clip_in_question(page, 1)
    menu = page.locator("#review-choices select")
    menu.dispatch_event("pointerdown")
    menu.focus()
    with page.expect_response("**/api/guesses?part=*"):
        menu.select_option(label="legs")
    settled(page)
    page.keyboard.press("y")
    expect(page.locator(".reviewer > .quiet")).to_contain_text("1 decided")


def test_doubts_are_reviewed_by_keyboard(page, editing, own_library):
    own_library.set_labels({"walk_wave_1": "jump", "run_punch_2": "kick"})
    page.goto(f"{editing}#view=review")
    click(page, "Doubts")
    corrected = clip_in_question(page, 1)
    expect(page.locator(".evidence .card").first).to_contain_text(corrected.split("_")[0])
    page.keyboard.press("y")
    confirmed = clip_in_question(page, 2)
    page.keyboard.press("n")
    expect(page.locator(".reviewer > .quiet")).to_contain_text("2 decided")
    assert {corrected, confirmed} == {"walk_wave_1", "run_punch_2"}
    assert own_library.clips[corrected].label == corrected.split("_")[0]
    assert own_library.clips[confirmed].label != confirmed.split("_")[0]
    doubted = [one["clip"] for one in page.request.get(f"{editing}api/doubts").json()["proposals"]]
    assert confirmed in {doubt.clip for doubt in own_library.audit()} - set(doubted)


def test_a_family_is_named_and_keeps_the_name_in_the_graph(page, editing, own_library):
    family = own_library.families("legs")[1]
    page.goto(f"{editing}#view=patterns&of=legs")
    click(page, f"Name family {family.number}")
    page.get_by_label("Name", exact=True).fill(MARKUP)
    page.keyboard.press("Enter")
    expect(page.locator(".family h3").nth(1)).to_have_text(MARKUP)
    assert own_library.families("legs")[1].name == MARKUP

    click(page, "Graph")
    node = page.locator(".graph b", has_text=MARKUP)
    node.hover()
    expect(page.locator(".arrow.lit").first).to_be_attached()
    node.click()
    titles(page, MARKUP, "#patterns")
    assert page.locator("main img").count() == 0
    page.locator("#undo").click()
    expect(page.locator("#patterns h2")).not_to_contain_text(MARKUP)


def test_a_sequence_shows_where_it_occurs_and_leads_to_its_families(page, browsing, library):
    sequence = library.phrases("legs")[0]
    page.goto(f"{browsing}#view=patterns&of=legs")
    click(page, "Sequences")
    titles(page, "Sequences and cycles: legs", "#patterns")
    page.locator("#patterns .open").first.click()
    expect(page.locator("#patterns .heading").first).to_contain_text(f"{sequence.count} occurrences")
    expect(page.locator(".steps button")).to_have_count(len(sequence.families))
    page.locator(".steps button").first.click()
    expect(page).to_have_url(re.compile(f"family={sequence.families[0]}"))
