"""Periods as times on a clock that starts at 0:00, and what a flow counts."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from ni_tools.model.network import Network
from ni_tools.model.times import DAY, HOUR, MINUTE, per, spoken

TO_THE_MINUTE = 30 * MINUTE
"""Over so long a time, seconds are left out."""


class Clock:
    """Where periods have no length, it gives their numbers."""

    def __init__(self, network: Network, horizon: int | None) -> None:
        self.period = Fraction(network.period_seconds or 0) if horizon is not None else Fraction()
        self.is_real = bool(self.period)
        self.seconds = self.period * ((horizon or 0) + 1)
        shortest = min(filter(None, set(network.arcs.repair_seconds)), default=HOUR) if self.is_real else HOUR
        self._step = (
            MINUTE if self.period % MINUTE == 0 or (self.seconds >= TO_THE_MINUTE and shortest >= 5 * MINUTE) else 1
        )

    def reading(self, seconds: Fraction | float, exactly: bool = False) -> str:
        """Hours and minutes, as 0:12, and the seconds too if they matter."""
        step = 1 if exactly and self.period % MINUTE else self._step
        days, rest = divmod(int(Fraction(seconds) / step + Fraction(1, 2)) * step, DAY)
        text = f"{rest // HOUR}:{rest % HOUR // MINUTE:02}" + f":{rest % MINUTE:02}" * (step == 1)
        return f"{days:,}d {text}" if days else text

    def at(self, period: int, exactly: bool = False) -> str:
        """When that period starts. Only if `exactly` are the times of any two told apart."""
        return self.reading(self.period * period, exactly) if self.is_real else str(period)

    def span(self, periods: range, to: str = "-") -> str:
        """From the start of the first to the end of the last."""
        if self.is_real:
            is_brief = self.at(periods.start) == self.at(periods.stop)
            return f"{self.at(periods.start, is_brief)}{to}{self.at(periods.stop, is_brief)}"
        return str(periods.start) if len(periods) == 1 else f"{periods.start}{to}{periods.stop - 1}"


def merged(spans: Iterable[range]) -> list[range]:
    """In order, with those that touch made one."""
    found: list[range] = []
    for span in sorted(spans, key=lambda span: span.start):
        if found and span.start <= found[-1].stop:
            found[-1] = range(found[-1].start, max(found[-1].stop, span.stop))
        else:
            found.append(span)
    return found


def counted_as(network: Network, horizon: int | None) -> str:
    """What follows a flow, if the network says: ' vehicles in 45 min', or ' vehicles an hour'."""
    counted = f" {network.flow_unit}" if network.flow_unit else ""
    if horizon is not None:
        return f"{counted} in {spoken(network.period_seconds * (horizon + 1))}" if network.period_seconds else ""
    seconds = network.period_seconds or network.rate_seconds
    return f"{counted} {per(seconds)}" if seconds else counted
