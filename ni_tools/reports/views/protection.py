"""What to protect, and the worst plan against that."""

from __future__ import annotations

import math
from functools import partial

from ni_tools.model.advice import about_an_idle_protection
from ni_tools.model.clock import counted_as
from ni_tools.model.documents import Protected, Protection
from ni_tools.model.network import Network
from ni_tools.model.numbers import grouped, total
from ni_tools.model.strikes import hit_by
from ni_tools.reports.blocks import Block, Cell, Lead, Table
from ni_tools.reports.columns import Frame, Frames, Row, fields_of, keys_of, strikes_by_id
from ni_tools.reports.pictures.charts import axes
from ni_tools.reports.pictures.marks import Mark
from ni_tools.reports.pictures.scene import Scene, marker
from ni_tools.reports.sentences import (
    STOPS,
    amount,
    budget_of,
    called,
    label,
    measure,
    on_highs,
    premises,
    rounded,
    some,
    street,
    tolerance,
)
from ni_tools.reports.tables import Tables, identified
from ni_tools.reports.views.plan import PlanView

GUARANTEES = ("status", "stopped_by", "protect_budget", "flow_unprotected", "guaranteed", "upper_bound")


class ProtectionView(PlanView[Protection]):
    rows_are = "protections"
    heading = "What to protect"

    def blocks(self, tables: Tables) -> list[Block]:
        protection = self.document
        blocks: list[Block] = [
            Lead(about_protection(protection)),
            *self._key_figures(),
            self._summary(),
            *self._protected(tables),
        ]
        if protection.points:
            blocks.append(self._curve(tables))
        return blocks + tables.plan(protection.solution, "The worst plan against it")

    def rows(self) -> list[Row]:
        return [
            {
                "network": self.network.name,
                **{key: getattr(point, key) for key in GUARANTEES},
                "protected": "; ".join(label(item.kind, item.id) for item in point.protected),
                "strikes": strikes_by_id(point.solution),
            }
            for point in self.document.points or [self.document]
        ]

    def frames(self) -> Frames:
        protected = self.document.protected
        fields = ("protect_budget", "guaranteed", "upper_bound", "status")
        return {
            "protected": lambda: Frame(keys_of(protected), fields_of(protected, "cost")),
            "points": lambda: Frame(None, fields_of(self.document.points, *fields)),
            **super().frames(),
        }

    def charts_above(self, width: int) -> list[Scene]:
        return [protection_chart(self.document, width)] if self.document.points else []

    def marks(self) -> list[Mark]:
        """Each street gets one badge, and so does each arc that is protected by itself."""
        street_of = {(item.kind, item.id): item.street for item in self.document.protected}
        firsts = {street_of.get(key) or key: key for key in reversed(self.solution.protected)}
        marks = []
        for key in self.solution.protected:
            is_first = firsts[street_of.get(key) or key] == key
            name = street_of.get(key) or street(self.network, *key) or key[1]
            marks.append(Mark(key, "protected", "", "protected", label=name if is_first else ""))
            marks += [Mark(part, "protected", "", "protected") for part in hit_by(self.network, key)[1:]]
        return [*marks, *super().marks()]

    def map_title(self) -> str:
        return f"What to protect, and the worst {self.strikes_called} against that"

    def _key_figures(self) -> list[Block]:
        protection = self.document
        figures = {
            f"With no {self.strikes_called}": protection.solution.flow_before,
            "At worst, unprotected": protection.flow_unprotected,
            "At worst, protected": protection.guaranteed,
        }
        return self.key_figures([[name, rounded(self.network, flow, math.floor)] for name, flow in figures.items()])

    def _summary(self) -> Table:
        protection = self.document
        shown = partial(rounded, self.network)
        rows: list[list[Cell]] = [
            ["Status", protection.status],
            ["Protection budget", protection.protect_budget],
            ["Spent on protection", total(item.cost or 0 for item in protection.protected)],
            ["Flow with no strikes", shown(protection.solution.flow_before)],
            ["Left with no protection", shown(protection.flow_unprotected)],
            ["Guaranteed", shown(protection.guaranteed, math.floor)],
            ["Upper bound", shown(protection.upper_bound, math.floor if protection.status == "optimal" else math.ceil)],
            ["Stopped by", protection.stopped_by],
        ]
        return Table("Protection", ["Measure", "Value"], rows, role="workings")

    def _protected(self, tables: Tables) -> list[Block]:
        """A whole street takes one row."""
        streets: dict[object, list[Protected]] = {}
        for item in self.document.protected:
            streets.setdefault(item.street or (item.kind, item.id), []).append(item)
        keys = keys_of([pieces[0] for pieces in streets.values()])
        columns, rows = identified(self.network, keys, "Protected")
        if self.document.by:
            columns = ["Street", "Pieces"]
            rows = [[_name(self.network, pieces[0]), len(pieces)] for pieces in streets.values()]
        for row, pieces in zip(rows, streets.values(), strict=True):
            row.append(total(piece.cost or 0 for piece in pieces))
        return tables.listed("Protected", [*columns, "Cost"], rows, len(keys), list(map(keys_of, streets.values())))

    def _curve(self, tables: Tables) -> Table:
        shown = partial(rounded, self.network)
        rows: list[list[Cell]] = [
            [p.protect_budget, shown(p.guaranteed), shown(p.upper_bound), p.status, "; ".join(protected_names(p))]
            for p in self.document.points
        ]
        columns = ["Budget", "Guaranteed", "Upper bound", "Status", "Protected"]
        return tables.sampled("Each protection budget", columns, rows)


def _name(network: Network, item: Protected) -> str:
    return item.street or called(network, item.kind, item.id)


def protected_names(protection: Protection) -> list[str]:
    return list(dict.fromkeys(_name(protection.network, item) for item in protection.protected))


def about_protection(protection: Protection) -> str:
    solution = protection.solution
    chosen = set(keys_of(protection.protected))
    immune = [key for key in solution.protected if key not in chosen]
    text = f"{_what_it_keeps(protection, bool(immune))} {_how_good(protection)}"
    text += premises(protection.network, solution.horizon, immune)
    advice = about_an_idle_protection(protection)
    return f"{text} {advice}" if advice else text


def _what_it_keeps(protection: Protection, has_immune: bool) -> str:
    network = protection.network
    solution = protection.solution
    whole = amount(network, solution.flow_before) + counted_as(network, solution.horizon)
    kept = f"at least {amount(network, protection.guaranteed, math.floor)} of the {measure(network)} of {whole}"
    kept += f" against any strikes within a budget of {budget_of(solution)}"
    more = " more" if has_immune else ""
    if not (names := protected_names(protection)):
        return f"With nothing{more} protected, the network keeps {kept}."
    unprotected = amount(network, protection.flow_unprotected)
    return f"Protecting {some(names)} keeps {kept}; with no{more} protection, strikes can leave {unprotected}."


def _how_good(protection: Protection) -> str:
    network = protection.network
    rival = f"protection within a budget of {grouped(protection.protect_budget)}"
    if protection.status != "optimal":
        why = f", as {STOPS[protection.stopped_by]}" if protection.stopped_by in STOPS else ""
        most = amount(network, protection.upper_bound, math.ceil)
        return f"This is not proved best{why}. No {rival} keeps more than {most}."
    given = " for the scenarios given" if protection.solution.scenarios else ""
    optimal = (point for point in (*protection.points, protection) if point.status == "optimal")
    within = tolerance(network, *((point.upper_bound, point.guaranteed) for point in optimal))
    return f"No {rival} does better; this is proved{given}{within}.{on_highs(protection.solution)}"


def protection_chart(protection: Protection, width: int) -> Scene:
    scene = Scene("The guarantee for each protection budget", 320, width)
    points = protection.points
    pixel = axes(
        scene,
        "protection budget",
        len(points) - 1,
        protection.network.flow_unit or "flow",
        float(protection.solution.flow_before),
    )
    unproved = any(point.status != "optimal" for point in points)
    if unproved:
        scene.draw("before", [[pixel(x, float(p.upper_bound)) for x, p in enumerate(points)]])
    scene.draw(
        "after",
        [[pixel(min(x + step, len(points) - 1), float(p.guaranteed)) for x, p in enumerate(points) for step in (0, 1)]],
    )
    for style, status in (("proved", "optimal"), ("unproved", "feasible")):
        centres = [pixel(x, float(p.guaranteed)) for x, p in enumerate(points) if p.status == status]
        scene.draw(style, [marker(style, centre, 3.5 if len(points) < 80 else 1.5) for centre in centres])
    doubts = [("unproved", "not proved"), ("before", "upper bound")]
    scene.legend([("after", "guaranteed"), ("proved", "proved optimal"), *(doubts if unproved else [])])
    return scene
