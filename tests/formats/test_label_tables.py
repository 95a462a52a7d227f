import zipfile

import numpy as np
import pytest
from support import clip

import limbseek
from limbseek import FormatError, Span
from limbseek.formats import limits
from limbseek.formats.labels.reading import read_labels
from limbseek.formats.source import Source


@pytest.fixture
def read(tmp_path):
    def facts_and_notes(text, encoding="utf-8"):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        table = read_labels(Source(tmp_path / "t.csv"))
        return {key.name: facts for key, facts in table.rows.items()}, " ".join(table.notes)

    return facts_and_notes


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("start_time,end_time", "0.5,2"),
        ("Start (ms),End (ms)", "500,2000"),
        ("start,stop", "0.5,2"),
        ("start,duration", "0.5,1.5"),
        ("StartTime,EndTime", "0:00.5,0:02"),
        ("Begin Time - ss.msec,End Time - ss.msec", "0.5,2"),
        ("onset,offset", "0.5,2"),
        ("t_start [s],duration_ms", "0.5,1500"),
        ("start (mm:ss),end (mm:ss)", "0:00.5,0:02"),
    ],
)
def test_times_in_their_usual_spellings(read, header, cells):
    rows, notes = read(f"clip,label,{header}\na,step,{cells}\n")
    assert ([tag[:3] for tag in rows["a"].tags], rows["a"].label, notes) == ([("step", 0.5, 2)], None, "")


def test_frames_tags_and_fields_reach_the_library(empty, tmp_path):
    empty.add(clip(name="a"))
    (tmp_path / "t.csv").write_text('clip,tags,start_frame,end_frame,Age,id\na,"x; y",15,60,61,007\n')
    report = empty.import_labels(tmp_path / "t.csv")
    assert empty.tags == {"x": [Span("a", 0.5, 2)], "y": [Span("a", 0.5, 2)]}
    assert (empty.clips["a"].fields, "counted from 0" in report.notes[0]) == ({"Age": 61, "id": "007"}, True)
    (tmp_path / "t.csv").write_text("clip,age,id\na,62,\n")
    assert (empty.import_labels(tmp_path / "t.csv").fields, empty.clips["a"].fields) == (
        {"Age": 1, "id": 1},
        {"Age": 62},
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('clip,label\na,"open\nb,next\n', "line 2: a quote is left open"),
        ('clip,label\na,"open\nb,"next"\nc,x\n', "line 2: a quote is left open"),
        ("clip,tag,start (ms),end\na,x,1,2\n", "different units"),
        ("clip,tag,start (%),end (%)\na,x,1,2\n", "unit"),
        ('clip,tag,start_ms\na,x,"1,500"\n', "thousands"),
        (f"clip,tag,start\na,x,{'9' * 400}:00\n", "expected a number"),
        (f"clip,tag,start\na,x,{'9' * 400}\n", "expected a number"),
    ],
)
def test_an_ambiguous_table_says_why(read, text, cause):
    with pytest.raises(FormatError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("clip,label,duration\na,x,3\n", "'duration' is not used"),
        ("clip,label,,\na,x,3,\n", "3 is not used: it has no heading"),
        ("clip,age,Age\na,1,2\n", "same heading"),
        ("clip,tag,start,by\na,x,1,ann\na,x,2,bob\n", "'by' is no field"),
        ("clip,tag,label,start\na,x,y,1\n", "label is not used"),
        ("clip,start,end\na,1,2\n", "names its spans"),
        ('clip,label\na,"x\nb,y"\n', "lines 2 to 3 are one row"),
    ],
)
def test_nothing_is_dropped_without_a_note(read, text, note):
    assert note in read(text)[1]


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("cp1252", "sauté à gauche, arrière"),
        ("cp1252", "Müller’s løb – 90° años"),
        ("cp1250", "chůze a běh"),
        ("cp1250", "dřep"),
        ("cp1250", "bieg w tył, ręka"),
        ("cp1250", "lassú séta előre"),
        ("cp1254", "yürüyüş ve koşma"),
        ("cp1254", "sağa adım"),
        ("mac_roman", "sauté à gauche"),
        ("mac_roman", "rückwärts"),
        ("cp850", "sauté à gauche"),
        ("cp850", "rückwärts"),
    ],
)
def test_legacy_code_pages(read, encoding, label):
    assert read(f"clip;label\na;{label}\n", encoding)[0]["a"].label == label


def test_a_word_of_two_languages_gets_a_note(read):
    assert "If 'rêve' should be 'ręve'" in read("clip;label\na;rêve\n", "cp1252")[1]


def test_a_workbook(tmp_path):
    rows = [["My takes"], ["clip", "label", "age"], ["a", '"sauté', 61]]
    kinds = {str: 'value-type="string"', int: 'value-type="float" office:value="61"'}
    cell = "<table:table-cell office:{}><text:p>{}</text:p></table:table-cell>"
    cells = ["".join(cell.format(kinds[type(one)], one) for one in row) for row in rows]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in cells)
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<document><table:table table:name="S">{body}</table:table></document>')
    (facts,) = read_labels(Source(tmp_path / "t.ods")).rows.values()
    assert (facts.label, facts.fields) == ('"sauté', {"age": "61"})


def test_an_array_past_the_limit_on_values_names_it(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "VALUES", 100)
    np.save(tmp_path / "a.npy", np.ones((51, 2)))
    with pytest.raises(FormatError, match="102 values is past the limit of 100"):
        limbseek.load(tmp_path / "a.npy", fps=30)
