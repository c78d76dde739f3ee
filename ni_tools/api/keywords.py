"""The keywords of the public functions, for type checkers. tools/write_keywords.py writes this."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from os import PathLike
from typing import Any, TypedDict

from ni_tools.model.results import Solution

Amount = int | float | Decimal
RealTime = str | timedelta
FilePath = str | PathLike[str]
SideFile = Any


class ReadKeywords(TypedDict, total=False):
    format: str | None
    sheet: str | None
    encoding: str | None
    decimal: str | None
    sources: Iterable[Any] | None
    sinks: Iterable[Any] | None
    source_file: SideFile | None
    sink_file: SideFile | None
    supply: Amount | None
    demand: Amount | None
    pooled: bool | None
    departures: SideFile | None
    columns: Mapping[str, str] | None
    only: str | Iterable[str] | None
    keep: Iterable[Any] | None
    nodes: SideFile | None
    scenarios: SideFile | None
    lookup: SideFile | None
    capacity: Amount | str | None
    cost: Amount | str | None
    resource: str | None
    transit: int | RealTime | None
    repair: float | RealTime | None
    undirected: bool | None
    both_ways: bool | None
    queues: bool | None
    snap: Amount | None
    crs: str | None
    length_unit: str | None
    closed: SideFile | None
    open: SideFile | None
    strikable: SideFile | None
    excepted: SideFile | None
    start: datetime | str | None
    projects: SideFile | None
    widen: SideFile | None
    reverse: SideFile | None
    by: str | None
    built: Iterable[Any] | None
    scale: Mapping[str, Amount] | None
    horizon: int | None
    duration: RealTime | None
    periods: int | None
    period: Amount | RealTime | None
    capacity_per: Amount | RealTime | None
    time_unit: RealTime | None
    budget: Amount | None
    budgets: Mapping[str, Amount] | None


class ExpandKeywords(TypedDict, total=False):
    horizon: int | None
    duration: RealTime | None
    periods: int | None


class SolveKeywords(TypedDict, total=False):
    budget: Amount | None
    target: Amount | None
    plan: Iterable[Any] | Solution | FilePath | None
    columns: Mapping[str, str] | None
    budgets: Mapping[str, Amount] | None
    horizon: int | None
    duration: RealTime | None
    periods: int | None
    method: str | None
    time_limit: Amount | RealTime | None
    gap: Amount | str | None
    threads: int | None
    seed: int | None
    protect: Iterable[Any] | None
    static: bool | None
    time_check: bool | None
    proof: FilePath | None
    progress: Callable[[str], None] | None
    trace: FilePath | None


class FrontierKeywords(TypedDict, total=False):
    budget: Amount | None
    budgets: Mapping[str, Amount] | None
    horizon: int | None
    duration: RealTime | None
    periods: int | None
    method: str | None
    time_limit: Amount | RealTime | None
    gap: Amount | str | None
    threads: int | None
    seed: int | None
    protect: Iterable[Any] | None
    static: bool | None
    time_check: bool | None
    proof: FilePath | None
    progress: Callable[[str], None] | None


class RankKeywords(TypedDict, total=False):
    top: int | None
    by: str | None
    amount: Amount | str | None
    horizon: int | None
    duration: RealTime | None
    periods: int | None
    time_limit: Amount | RealTime | None
    protect: Iterable[Any] | None
    static: bool | None
    progress: Callable[[str], None] | None


class ProtectKeywords(TypedDict, total=False):
    budget: Amount | None
    frontier: bool | None
    by: str | None
    budgets: Mapping[str, Amount] | None
    horizon: int | None
    duration: RealTime | None
    periods: int | None
    time_limit: Amount | RealTime | None
    gap: Amount | str | None
    threads: int | None
    seed: int | None
    protect: Iterable[Any] | None
    static: bool | None
    time_check: bool | None
    proof: FilePath | None
    progress: Callable[[str], None] | None


class ImproveKeywords(TypedDict, total=False):
    budget: Amount | None
    frontier: bool | None
    amount: Amount | str | None
    projects: SideFile | None
    widen: SideFile | None
    reverse: SideFile | None
    by: str | None
    budgets: Mapping[str, Amount] | None
    horizon: int | None
    duration: RealTime | None
    periods: int | None
    time_limit: Amount | RealTime | None
    gap: Amount | str | None
    threads: int | None
    seed: int | None
    protect: Iterable[Any] | None
    static: bool | None
    time_check: bool | None
    proof: FilePath | None
    progress: Callable[[str], None] | None


class ClearKeywords(TypedDict, total=False):
    budget: Amount | None
    plan: Iterable[Any] | Solution | FilePath | None
    period: Amount | RealTime | None
    columns: Mapping[str, str] | None
    budgets: Mapping[str, Amount] | None
    horizon: int | None
    duration: RealTime | None
    periods: int | None
    time_limit: Amount | RealTime | None
    gap: Amount | str | None
    threads: int | None
    seed: int | None
    protect: Iterable[Any] | None
    time_check: bool | None
    proof: FilePath | None
    progress: Callable[[str], None] | None


class ExitsKeywords(TypedDict, total=False):
    budget: Amount | None
    top: int | None
    every_node: bool | None


class SampleKeywords(TypedDict, total=False):
    seed: int | None
    capacity_spread: Amount | str | None
    transit_spread: Amount | str | None
    success: Amount | str | None


class GridKeywords(TypedDict, total=False):
    preset: str | None
    sources: int | None
    sinks: int | None
    capacity: int | tuple[int, int] | str | None
    cost: int | tuple[int, int] | str | None
    transit: int | tuple[int, int] | str | None
    repair: int | tuple[int, int] | str | None
    instant: Amount | str | None
    protected: Amount | str | None
    undirected: bool | None
    budget: Amount | None
    budgets: Mapping[str, Amount] | None
    horizon: int | None
    seed: int | None
