"""The compiled writer and reader of JSON tables, against the standard library."""

import json

from hypothesis import given
from hypothesis import strategies as st

from ni_tools.formats.text.absent import ABSENT
from ni_tools.formats.text.json_text import Rows
from ni_tools.formats.text.records import flat_objects

texts = st.text(st.characters(), max_size=4) | st.sampled_from(["", "a", "ab", "\u2028", "\ud800", '"', "\\", "\n"])
cells = st.sampled_from([ABSENT, None, True, 1, 1.0, 0, [1]]) | st.integers(-(2**70), 2**70) | texts


@given(st.lists(st.tuples(cells, cells, cells)))
def test_rows_are_written_as_json_writes_them(rows):
    keys = ["id", 'a "b"', "é"]
    columns = {key: [row[i] for row in rows] for i, key in enumerate(keys)}
    objects = [{key: cell for key, cell in zip(keys, row, strict=True) if cell is not ABSENT} for row in rows]
    assert Rows(columns).lines() == [json.dumps(own, ensure_ascii=False) for own in objects]


def test_names_that_recur_are_not_mixed_up():
    names = [f"é{i * i % 50_021}"[i % 2 :] for i in range(100_000)]
    text = json.dumps([{"from": name} for name in names], ensure_ascii=False)
    assert flat_objects(text, 1, ABSENT)[0]["from"] == names
