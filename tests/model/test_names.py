"""The compiled loops over names, against plain dicts."""

from hypothesis import given
from hypothesis import strategies as st

from ni_tools.model.names import name_arcs, number_names, repeats

names = st.sampled_from(["a", "b", "b#2", "a->b", "a->b#2", "b#3"])


class Clashing(str):
    def __hash__(self):
        return 7


@given(st.lists(names, max_size=40), st.sampled_from([str, Clashing]))
def test_numbers_and_repeats(listed, kind):
    listed = tuple(map(kind, listed))
    index, numbers = number_names(listed)
    assert list(index) == list(dict.fromkeys(listed)) and [list(index)[n] for n in numbers] == list(listed)
    assert repeats(listed) == [(listed.index(name), i) for i, name in enumerate(listed) if name in listed[:i]]


@given(st.lists(st.tuples(st.just("") | names, names, names), min_size=1, max_size=30))
def test_each_arc_gets_the_first_free_name(arcs):
    taken, wanted = {given for given, _, _ in arcs}, []
    for own, tail, head in arcs:
        free = (name for n in range(1, 99) if (name := f"{tail}->{head}" + f"#{n}" * (n > 1)) not in taken)
        wanted.append(own or next(free))
        taken.add(wanted[-1])
    assert name_arcs(*zip(*arcs, strict=True)) == tuple(wanted)
