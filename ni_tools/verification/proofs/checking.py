"""Goes through a proof from its first record to its last. Start reading here."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from typing import NamedTuple

from ni_tools import limits
from ni_tools.verification.plain_model import PlainLinks, PlainModel
from ni_tools.verification.proofs.budgets import Resource
from ni_tools.verification.proofs.leaves import Section, leaf_bound
from ni_tools.verification.proofs.paths import Tree
from ni_tools.verification.proofs.records import Choice, FalseProofError, Record, damaged
from ni_tools.verification.proofs.regions import RegionSection
from ni_tools.verification.proofs.slices import Slices, most_slices
from ni_tools.verification.proofs.static import StaticSection
from ni_tools.verification.proofs.threads import Threads

OUT_OF_PLACE = "a record is unknown or out of place"
LeafBound = Callable[[Record, Sequence[Choice]], int | None]


class Established(NamedTuple):
    """With these parts immune, every plan that costs less than each of `below` leaves at least `bound`."""

    protected: frozenset[int]
    below: dict[Resource, Fraction]
    """Of any other resource, it may cost any amount."""
    bound: Fraction
    leaves: int


def check_proof(
    remaining: Iterator[Record],
    links: Callable[[], PlainLinks],
    models: Callable[[], Sequence[PlainModel]],
    chances: Sequence[Fraction],
    show: Callable[[Fraction], str],
) -> Iterator[Established]:
    """What each section establishes. Raises FalseProofError or InputError at the first fault.

    The `models` are expanded in time, and only a table of copies asks for them.
    """
    leaf_numbers = count(1)
    threads = None
    for record in remaining:
        if record.kind in ("copies", "threads"):
            threads = _read_table(record, models(), chances)
        elif record.kind == "section" and threads is not None:
            section = Section(threads, record)
            yield _check_section(section, partial(leaf_bound, section), remaining, leaf_numbers, show)
        elif record.kind == "static":
            static = StaticSection(links(), record)
            yield _check_section(static, static.leaf_bound, remaining, leaf_numbers, show)
        elif record.kind == "regions":
            regions = RegionSection(links(), record)
            yield _check_section(regions, regions.leaf_bound, remaining, leaf_numbers, show)
        else:
            raise damaged(OUT_OF_PLACE)


def _read_table(record: Record, models: Sequence[PlainModel], chances: Sequence[Fraction]) -> Threads:
    if record.whole("count") > most_slices(models):
        raise FalseProofError("its table has more copies than the network")
    table, continues = record.slice_table()
    return Threads(Slices(models, chances, table), continues)


def _check_section(
    section: Section | StaticSection | RegionSection,
    bound_of: LeafBound,
    remaining: Iterator[Record],
    leaf_numbers: Iterator[int],
    show: Callable[[Fraction], str],
) -> Established:
    """Work out each leaf's bound. At the end, the leaves that reach the claimed bound must cover every plan."""
    tree = Tree()
    for record in remaining:
        if record.kind == "leaf":
            _add_leaf(tree, bound_of, record, next(leaf_numbers))
        elif record.kind == "end":
            claimed = record.whole("bound")
            tree.check(claimed, lambda units: show(units * section.unit))
            return Established(
                section.budgets.protected, section.budgets.below, claimed * section.unit, len(tree.leaves)
            )
        else:
            raise damaged(OUT_OF_PLACE)
    raise damaged("a section has no end")


def _add_leaf(tree: Tree, bound_of: LeafBound, record: Record, number: int) -> None:
    if number > limits.PROOF_LEAVES:
        raise damaged(f"it has over {limits.PROOF_LEAVES:,} leaves, the limit")
    path = record.path()
    try:
        tree.add(path, number, bound_of(record, path))
    except FalseProofError as error:
        raise FalseProofError(f"leaf {number} {error}") from None
