import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import METHODS, clip

from limbseek import Library, LibraryError
from limbseek.library.storage import stacks
from limbseek.library.storage.block_sums import BLOCK_BYTES, BLOCK_WORDS, are_sound, factors_for, sums_of

BLOCKS = np.random.default_rng(0).integers(0, 2**32, (4, BLOCK_WORDS), np.uint32)
FACTORS = factors_for("a")


def test_sums_equal_the_obvious_ones():
    expected = [sum((int(word) + 1) * int(factor) for word, factor in zip(block, FACTORS)) % 2**64 for block in BLOCKS]
    assert sums_of(BLOCKS, FACTORS).tolist() == expected


@given(st.integers(0, BLOCKS.nbytes - 1), st.integers(0, BLOCKS.nbytes - 1), st.integers(1, BLOCKS.nbytes))
def test_a_run_is_unsound_just_when_it_shares_a_block_with_the_damage(damaged, start, length):
    blocks = BLOCKS.copy()
    blocks.reshape(-1).view(np.uint8)[damaged] ^= 0x80
    stop = min(start + length, BLOCKS.nbytes)
    is_sound = are_sound(
        blocks, FACTORS, sums_of(BLOCKS, FACTORS), np.zeros(4, bool), np.array([start]), np.array([stop])
    )
    assert is_sound == (damaged // BLOCK_BYTES not in range(start // BLOCK_BYTES, (stop - 1) // BLOCK_BYTES + 1))


QUESTIONS = [
    *(lambda library, method=method: library.search(clip("run"), method=method) for method in (*METHODS, "keyspace")),
    lambda library: library.search(clip().slice(1, 1.01), "right_arm"),
    lambda library: library.search("walk_wave_1", like="kick_wave_2"),
    lambda library: library.find("wave"),
]


@pytest.mark.parametrize(("role", "mapped_bytes"), [("model", 1e9), ("shard", 1e9), ("shard", 0)])
def test_damage_anywhere_gives_the_same_answer_or_names_the_file(own_library, monkeypatch, role, mapped_bytes):
    monkeypatch.setattr(stacks, "MAPPED_BYTES", mapped_bytes)
    answers = [ask(own_library) for ask in QUESTIONS]
    own_library.close()
    (path,) = own_library.folder.glob(f"arrays/{role}*")
    sound = path.read_bytes()
    refusals = 0
    for start in np.linspace(0, len(sound) - 2000, 16, dtype=int):
        path.unlink()  # it may still be mapped
        path.write_bytes(sound[:start] + b"\x7f" * 2000 + sound[start + 2000 :])
        library = Library.open(own_library.folder)
        for ask, answer in zip(QUESTIONS, answers):
            try:
                assert ask(library) == answer
            except LibraryError as error:
                assert path.name in str(error) and "limbseek reindex" in str(error)
                refusals += 1
    assert refusals > 16


def test_an_add_builds_nothing_on_a_damaged_model(own_library):
    (path,) = own_library.folder.glob("arrays/model*")
    content = path.read_bytes()
    path.write_bytes(content[: len(content) // 2].ljust(len(content), b"\0"))
    with pytest.raises(LibraryError, match=path.name):
        own_library.add(clip(seed=99, name="new"))
    own_library.reindex()
    assert (own_library.add(clip(seed=99, name="new")).added, own_library.check()) == (["new"], [])


@pytest.mark.parametrize("content", [b"", b"x" * 5000, None])
def test_a_lost_catalogue_gets_advice_and_costs_no_motion_file(own_library, run, content):
    path = own_library.folder / "catalogue.sqlite"
    files = sorted(own_library.folder.glob("arrays/*"))
    path.unlink()
    if content is not None:
        path.write_bytes(content)
    for command in ("list", "check", "reindex"):
        code, _, error = run(command, own_library.folder)
        assert (code, "backup" in error) == (1, True)
    assert sorted(own_library.folder.glob("arrays/*")) == files
