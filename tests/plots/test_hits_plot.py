import pytest
from matplotlib.figure import Figure


@pytest.mark.parametrize(("words", "rows"), [(("search", "walk_wave_1", "--mirror"), 4), (("find", "jump"), 3)])
def test_the_example_and_each_hit_get_a_row(run, library, tmp_path, monkeypatch, words, rows):
    figures = []
    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda *given, **named: (figures.append(given[0]), save(*given, **named)))
    assert run(words[0], library.folder, *words[1:], "--top", 3, "--plot", tmp_path / "hits.png")[0] == 0
    captions = [text.get_text() for axes in figures[0].axes for text in axes.texts]
    assert (len(captions), captions[-1][:2], captions[0].startswith("Example")) == (rows, "3.", rows == 4)
    assert (tmp_path / "hits.png").read_bytes().startswith(b"\x89PNG")
