import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limbseek import FormatError
from limbseek.formats.parsing.number_rows import parse_rows, word_key

numbers = st.floats(-1e12, 1e12).flatmap(
    lambda x: st.sampled_from([f"{x:.6f}", f"{x:e}", f"{x:+.3E}", repr(x), f"{x:.0f}"])
)


@given(st.lists(st.lists(numbers, max_size=5), max_size=5), st.sampled_from([" ", "\t "]), st.sampled_from(".,"))
def test_parser_equals_python_float(rows, blank, mark):
    parsed = parse_rows("".join(blank.join(row) + "\r\n" for row in rows).replace(".", mark).encode(), 0, "f")
    np.testing.assert_allclose(parsed.values, [float(w) for row in rows for w in row], rtol=1e-14, atol=1e-280)
    assert np.diff(parsed.offsets).tolist() == [len(row) for row in rows if row]
    assert parsed.lines.tolist() == [line for line, row in enumerate(rows, 1) if row]


@pytest.mark.parametrize("word", ["abc", "1.2.3", "1e", "-", "1-2", "nan", "1e999", "\0\0"])
def test_a_bad_word_is_reported_with_its_line(word):
    with pytest.raises(FormatError, match="f: line 2"):
        parse_rows(f"1 2\n3 {word}\n5 6\n".encode(), 0, "f")


def test_keys_ignore_letter_case():
    assert parse_rows(b":X\n1\nL_Femur 2\n", 0, "f", keyed=True).keys.tolist() == [0, word_key(b"l_femur")]
