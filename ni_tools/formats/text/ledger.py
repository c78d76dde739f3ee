"""What became of each record of an input: it was used, or it was left out for a reason.

A table carries its ledger through every step, and whoever uses its rows closes it. All notes on what was left out are
made here, so a record that a step loses for no reason is noticed too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ni_tools.errors import note, warn

MOST_DETAILS = 5


class Reason(NamedTuple):
    why: str
    """It follows a count, as in "3 for their class"."""
    remedy: str = ""
    is_doubtful: bool = False
    """The user may have meant them to count, so they get a warning."""


NO_RECORD = Reason("as no record of this kind")
"""A header, or a feature that another ledger has. These are not counted."""
LOST = Reason("for no known reason", "This is a bug: please report it.", is_doubtful=True)


class Omission(NamedTuple):
    records: Collection[int]
    reason: Reason
    detail: str = ""
    """Such as their class."""
    place: str = ""
    """Of the first."""


class Balance(NamedTuple):
    found: int
    used: int
    left_out: dict[Reason, Counter[str]]
    """By detail."""


class Ledger(NamedTuple):
    found: int
    """The records are numbered from 0."""
    noun: str = "rows"
    omissions: tuple[Omission, ...] = ()

    def with_omissions(self, omissions: Iterable[Omission]) -> Ledger:
        return self._replace(omissions=(*self.omissions, *omissions))

    def with_unread(self, count: int, reason: Reason) -> Ledger:
        """So many more records, which never got into a table."""
        unread = Omission(range(self.found, self.found + count), reason)
        return self._replace(found=self.found + count).with_omissions([unread])

    def balance(self, used: Collection[int]) -> Balance:
        """A record of which any piece is used counts as used. Any other counts under its first reason."""
        if used == range(self.found):
            return Balance(self.found, self.found, {})
        is_settled = bytearray(self.found)
        if isinstance(used, range):
            is_settled[used.start : used.stop] = b"\1" * len(used)
        else:
            for record in used:
                is_settled[record] = 1
        used_count = is_settled.count(1)
        left_out: dict[Reason, Counter[str]] = {}
        for omission in self.omissions:
            for record in omission.records:
                if not is_settled[record]:
                    is_settled[record] = 1
                    left_out.setdefault(omission.reason, Counter())[omission.detail] += 1
        if lost := is_settled.count(0):
            left_out[LOST] = Counter({"": lost})
        others = left_out.pop(NO_RECORD, Counter()).total()
        return Balance(self.found - others, used_count, left_out)

    def close(self, used: Collection[int], file: str = "") -> None:
        """Say what was left out. A side file gives its name."""
        balance = self.balance(used)
        of_file = f" of {file}" if file else ""
        for is_doubtful, say in ((False, note), (True, warn)):
            counts = {reason: kinds for reason, kinds in balance.left_out.items() if reason.is_doubtful == is_doubtful}
            if not counts:
                continue
            total = sum(kinds.total() for kinds in counts.values())
            causes = "; ".join(self._cause(reason, kinds) for reason, kinds in counts.items())
            remedies = dict.fromkeys(reason.remedy for reason in counts if reason.remedy)
            say(" ".join([f"left out {total:,} of {balance.found:,} {self.noun}{of_file}: {causes}.", *remedies]))

    def _cause(self, reason: Reason, kinds: Counter[str]) -> str:
        text = f"{kinds.total():,} {reason.why}"
        if any(kinds):
            return f"{text} ({counted(kinds)})"
        place = next((omission.place for omission in self.omissions if omission.reason == reason), "")
        return f"{text} ({place}{', and more' if kinds.total() > 1 else ''})" if place else text


def counted(kinds: Counter[str]) -> str:
    commonest = ", ".join(f"{name[:30]} {count:,}" for name, count in kinds.most_common(MOST_DETAILS))
    return commonest + ", ..." * (len(kinds) > MOST_DETAILS)
