"""Writes schemas/. Each file stands alone, so their shared parts are kept once, here."""

import json
import sys
from pathlib import Path

LARGEST = sys.float_info.max


def field(description, kind, **rules):
    return {"description": description, "type": kind, **rules}


def number(description, null=False):
    return field(description, ["number", "null"] if null else "number", minimum=0, maximum=LARGEST)


def whole(description, null=False, most=10**18):
    return field(description, ["integer", "null"] if null else "integer", minimum=0, maximum=most)


def name(description):
    return field(description, ["string", "integer"], minLength=1, minimum=-LARGEST, maximum=LARGEST)


def choice(description, *values):
    return {"description": description, "enum": list(values)}


def array(description, items, **rules):
    return field(description, "array", items=items, **rules)


def record(description, required, properties, **rules):
    properties = {**properties, "meta": {"description": "Free-form. Every command passes it on."}}
    shape = {"required": required.split(), "properties": properties, "additionalProperties": False}
    return field(description, "object", **shape, **rules)


def document(kind, description, required, properties):
    head = {
        "format": {"description": "The kind of document.", "const": kind},
        "version": choice(
            "4 with named zones, resources, closed_seconds, or a cut that has runs of periods. "
            "Else 3 with real times, supplies, demands or streets. "
            "Else 2 with weight, damage, struck_with, protect_cost or scenarios.",
            1,
            2,
            3,
            4,
        ),
    }
    return record(description, f"format version {required}", head | properties)


def per_period(description):
    rule = "A number, null for no limit, or a list with one for each period, whose last value holds on."
    items = number("The value in one period.", null=True)
    kinds = ["number", "null", "array"]
    return field(f"{description} {rule}", kinds, minimum=0, maximum=LARGEST, items=items, minItems=1)


def on_arc_or_node(description, required, properties):
    subject = {"arc": name("The arc's id."), "node": name("The node's id, in place of an arc.")}
    either = [{"required": ["arc"]}, {"required": ["node"]}]
    return record(description, required, subject | properties, oneOf=either)


def by_resource(description):
    return field(description, "object", additionalProperties=number("For the resource of this name."))


def horizon(description, null=True):
    return whole(description, null, most=100_000)


def reference(kind, description):
    return {"description": description, "$ref": f"#/$defs/{kind}"}


COST = number("What one strike costs. Null: it cannot be struck. Default: 1 for an arc, null for a node.", True)
REPAIR = whole("Periods down after the strike's own. Null, the default: never repaired.", null=True)
DAMAGE = field(
    "The share of the capacity that a strike removes, or a list by periods since the strike, which never rises and "
    "whose last value holds until the repair ends. Default: 1.",
    ["number", "array"],
    minimum=0,
    maximum=1,
    items=field("The share in one period.", "number", minimum=0, maximum=1),
    minItems=1,
)
WEIGHT = field(
    "Sinks only: what a unit that arrives is worth, or a list by period whose last value holds on. Default: 1.",
    ["number", "array"],
    minimum=0,
    maximum=LARGEST,
    items=number("The worth in one period."),
    minItems=1,
)
PROTECT_COST = number("What it costs to make immune. Null: it cannot be protected. Default: 1.", null=True)
REPAIR_SECONDS = number("How long a strike lasts in all. The repair follows from it when the network is cut.")
RESOURCE = name("The resource that a strike on it uses. Null, the default: it draws on the plain budget.") | {
    "type": ["string", "integer", "null"]
}
ARC = record(
    "An arc. Parallel arcs and loops are legal.",
    "from to capacity",
    {
        "id": name("Unique among arcs. Default: made from the ends."),
        "from": name("The node it leaves."),
        "to": name("The node it enters."),
        "capacity": per_period("The most flow that can set out in a period."),
        "cost": COST,
        "resource": RESOURCE,
        "transit": whole("Periods that flow takes to cross. Default: 0."),
        "repair": REPAIR,
        "directed": field("False: each direction has the full capacity, and a strike stops both.", "boolean"),
        "damage": DAMAGE,
        "struck_with": name(
            "Another arc, whose strikes hit this one too. This has no cost, resource, repair or damage."
        )
        | {"type": ["string", "integer", "null"]},
        "protect_cost": PROTECT_COST,
        "transit_seconds": number("The real time to cross. The transit follows from it when the network is cut."),
        "repair_seconds": REPAIR_SECONDS,
        "closed_seconds": array(
            "Nothing may be on the arc at these times. When the network is cut, its capacity is 0 in those periods.",
            array("From and until, which is null for good.", number("Seconds.", null=True), minItems=2),
        ),
        "open_capacity": per_period("The capacity before closed_seconds was applied, from which it is cut anew."),
    },
)
NODE = record(
    "A node. One that only arcs name exists too.",
    "id",
    {
        "id": name("Unique among nodes."),
        "x": field("Position in pictures, rightwards.", "number", minimum=-LARGEST, maximum=LARGEST),
        "y": field("Position in pictures, upwards.", "number", minimum=-LARGEST, maximum=LARGEST),
        "deadline": whole("Sinks only: the last period whose arrivals count. Default: the horizon.", True),
        "capacity": per_period("The most flow through it in a period, with what it supplies or takes."),
        "cost": COST,
        "resource": RESOURCE,
        "repair": REPAIR,
        "storage": per_period("The most flow that can wait at its entrance until the next period."),
        "weight": WEIGHT,
        "damage": DAMAGE,
        "protect_cost": PROTECT_COST,
        "repair_seconds": REPAIR_SECONDS,
        "deadline_seconds": number("Sinks only: the real time until which arrivals count."),
        "supply": number("Sources only: the most that starts there over the whole time. Default: no limit.", True),
        "demand": number("Sinks only: the most that ends there over the whole time. Default: no limit.", True),
        "zone": name("Sources with a supply only: the zone that it belongs to."),
    },
)
NAMED_ZONE = record(
    "A zone. One that only nodes name exists too.",
    "id",
    {
        "id": name("Unique among zones."),
        "ready": field(
            "The share of each source's supply that may have left by each period: a list that never falls, and whose "
            "last value holds on. Default: 1.",
            ["number", "array"],
            minimum=0,
            maximum=1,
            items=field("The share by one period.", "number", minimum=0, maximum=1),
            minItems=1,
        ),
        "ready_seconds": array(
            "The same in real time: straight between these points, and 0 before the first.",
            array("Seconds, and a share.", number("One of the two."), minItems=2),
            minItems=1,
        ),
    },
)


def changes(kind, schema, fields):
    own = record(
        f"The fields of one {kind} that differ.", "", {key: schema["properties"][key] for key in fields.split()}
    )
    return field(f"By the {kind}'s id.", "object", additionalProperties=own)


SCENARIO = record(
    "One way that the network may turn out. The plan is chosen first, and the user then learns the scenario.",
    "",
    {
        "name": name("Unique among scenarios. Default: its number, from 1."),
        "probability": number("Above 0, and relative to the others'. Default: 1."),
        "arcs": changes("arc", ARC, "capacity transit repair damage transit_seconds repair_seconds"),
        "nodes": changes("node", NODE, "capacity repair damage weight repair_seconds"),
    },
)
NETWORK = document(
    "ni-network",
    "A network, its terminals, and what strikes on it cost.",
    "sources sinks arcs",
    {
        "name": field("A name for reports.", ["string", "null"]),
        "sources": array("Nodes where flow starts.", name("A node's id."), minItems=1),
        "sinks": array("Nodes that take flow.", name("A node's id."), minItems=1),
        "budget": number("The most that the strikes which name no resource may cost in all.", null=True),
        "budgets": by_resource("The most that the strikes on each named resource may cost."),
        "horizon": horizon("The last period. Absent or null: the network is static."),
        "period_seconds": number("The length of a period, above 0. With it, the network is cut into periods."),
        "rate_seconds": number("Capacities were given per so many seconds. Once it is cut, they are per period."),
        "flow_unit": field("What is counted, such as vehicles.", "string"),
        "zones": array("When each zone's supply is ready to leave.", NAMED_ZONE),
        "nodes": array("The nodes that have more than a name.", NODE),
        "arcs": array("The arcs.", ARC),
        "scenarios": array("With these, flows are expected values.", SCENARIO),
    },
)
BASE = {"network": reference("network", "The base network.")}
REVERSE = field("True: against the direction in which an undirected arc is written.", "boolean")
STORAGE = field("True: this is flow waiting at the node, not passing through it.", "boolean")
NODE_COPY = {
    "id": name("Unique among these nodes."),
    "node": name("The base node."),
    "period": whole("Its period."),
    "exit": field("True: the far side of a node that has a capacity or can be struck.", "boolean"),
}
ARC_COPY = {
    "id": name("Unique among these arcs."),
    "from": name("The expanded node it leaves."),
    "to": name("The expanded node it enters."),
    "capacity": number("May be edited. Null: no limit.", null=True),
    "arc": name("The base arc, if this is a copy of one."),
    "node": name("The base node, if this leads through one or waits at it."),
    "period": whole("The period in which flow sets out."),
    "reverse": REVERSE,
    "storage": STORAGE,
}
EXPANDED = document(
    "ni-expanded",
    "A network with a copy of each node and arc for each period.",
    "horizon nodes arcs network",
    {
        "horizon": horizon("The last period. Null: the network is static, and has period 0 alone."),
        "pruned": field("True: only the copies on a source-sink route are listed.", "boolean"),
        "digest": field("Shows whether the base network's arcs were edited after expansion.", "string"),
        **BASE,
        "nodes": array("The nodes.", record("A node in one period.", "id node period", NODE_COPY)),
        "arcs": array("The arcs.", record("A copy. It may be deleted.", "id from to capacity", ARC_COPY)),
    },
)
STRIKE = {"period": whole("When it falls. Absent in a static solve."), "cost": number("What it costs.")}
CUT = {
    "period": whole("When the flow sets out. Absent in a static solve."),
    "until": whole("It crosses in each period from `period` to this one. Only in a cut of over a million entries."),
    "capacity": number("The flow that it carries in a period, whatever that is worth."),
    "scenario": field("With scenarios, each has its own cut. This is of the one with this name.", "string"),
    "weight": number("With weights, each has its own cut. This holds back the arrivals worth at least so much."),
    "reverse": REVERSE,
    "storage": STORAGE,
    "limit": field(
        "True: this is the node's demand, or its supply that is ready by then. All of it is used.", "boolean"
    ),
}
ZONE = {
    "node": name("A named zone, another source with a supply, or a sink with a demand."),
    "scenario": field("With scenarios, this is in the one with this name.", "string"),
    "flow": number("How much starts or ends there, whatever that is worth."),
}
TARGET = {
    "flow": number("The most flow that the plan was to leave."),
    "reached": field("Whether this plan leaves no more.", "boolean"),
    "cost_lower_bound": number("No cheaper plan reaches the target. Null: none does, at any cost.", True),
}
IN_SCENARIO = {
    "name": name("The scenario's."),
    "flow_before": number("The most worth with no strikes."),
    "flow_after": number("The most worth with the strikes."),
}
TIME_CHECK = {
    "periods": whole("How many periods there then are."),
    "flow_before": number("The maximum flow with no strikes."),
    "flow_after": number("The maximum flow with the same strikes."),
}
RESULT_KEYS = "status stopped_by method seconds budget spent horizon flow_before flow_after lower_bound strikes cut"
RESULT = {
    "status": choice("Optimal only when the bound proves it.", "optimal", "feasible"),
    "stopped_by": choice("Why it ended.", "proof", "gap", "converged", "time_limit", "interrupt", "plan"),
    "method": field("The method: exact, lagrangian or mip.", "string"),
    "seconds": number("Time taken, reading included."),
    "budget": number("The most that the strikes which name no resource could cost."),
    "spent": number("What they do cost."),
    "budgets": by_resource("The most that the strikes on each named resource could cost."),
    "spent_by": by_resource("What they do cost."),
    "horizon": horizon("The last period. Null: a static solve."),
    "flow_before": number("The maximum flow with no strikes."),
    "flow_after": number("The maximum flow with the strikes."),
    "lower_bound": number("No plan within the budget leaves less."),
    "target": record("The answer to --target.", "flow reached cost_lower_bound", TARGET),
    "period_seconds": number("The length of a period, as in the network."),
    "time_check": record("The same plan with shorter periods.", "periods flow_before flow_after", TIME_CHECK),
    "run": field("The version, seed, threads and limits, the work done, and the best multiplier.", "object"),
    "protected": array("What --protect put out of reach.", on_arc_or_node("An arc or node.", "", {})),
    "strikes": array("The plan.", on_arc_or_node("A strike.", "cost", STRIKE)),
    "scenarios": array("The plan in each scenario.", record("One.", "name flow_before flow_after", IN_SCENARIO)),
    "zones": array(
        "With the strikes, in the fair one of the flows that carry most.", record("One.", "node flow", ZONE)
    ),
    "cut": array("What carries the remaining flow across a minimum cut.", on_arc_or_node("A part.", "", CUT)),
}
SOLUTION = document("ni-solution", "A plan, its flow and a bound.", f"{RESULT_KEYS} network", RESULT | BASE)
EVENT = {"period": whole("When."), "event": choice("What happens.", "strike", "restored")}
SCHEDULE = document(
    "ni-schedule",
    "A solution in time order.",
    "events delivered_before delivered_after solution",
    {
        "events": array("Strikes and restorations, in order.", on_arc_or_node("One.", "period event", EVENT)),
        "delivered_before": array("With no strikes.", number("The most that can have arrived by a period.")),
        "delivered_after": array("With the strikes.", number("The most that can have arrived by a period.")),
        "tonnage_before": array("With weights, deliveries are worth, and this is tonnage.", number("By a period.")),
        "tonnage_after": array("Likewise, with the strikes.", number("By a period.")),
        "solution": reference("solution", "The solution, which holds the network."),
    },
)
FRONTIER = document(
    "ni-frontier",
    "The best plan for each budget.",
    "points network",
    {"points": array("By rising budget.", record("A solution.", RESULT_KEYS, RESULT), minItems=1), **BASE},
)
BY = {
    "by": field("The arcs that share a value of this attribute are one street.", "string", minLength=1),
    "by_ref": field("True: streets go by their name, and an arc that has none goes by its ref.", "boolean"),
}
PROTECTED = {
    "cost": number("Its protect_cost. The first arc of a street bears the greatest of them, and the others 0."),
    "street": field("The value that it shares with the other arcs of its street.", "string"),
}
PROTECTION_KEYS = "status stopped_by protect_budget protected flow_unprotected guaranteed upper_bound solution"
ANSWER = {
    "status": RESULT["status"],
    "stopped_by": choice("Why it ended.", "proof", "gap", "converged", "time_limit", "interrupt"),
    "protect_budget": number("The most that protection could cost."),
    "protected": array("What to make immune.", on_arc_or_node("One.", "cost", PROTECTED)),
    "flow_unprotected": number("What the worst plan found leaves with no protection."),
    "guaranteed": number("No plan within the budget leaves less, with these protected."),
    "upper_bound": number("No protection within protect_budget guarantees more."),
}
ATTACK = {"leaves_at_most": number("The maximum flow with these strikes is no more."), "strikes": RESULT["strikes"]}
POINT = ANSWER | {"solution": record("The worst plan against it.", RESULT_KEYS, RESULT)}
PROTECTION = document(
    "ni-protection",
    "What to make immune, so that the worst plan leaves most.",
    f"{PROTECTION_KEYS} attacks",
    {
        **ANSWER,
        **BY,
        "points": array("For each whole protection budget from 0.", record("One.", PROTECTION_KEYS, POINT)),
        "attacks": array("The plans that give the upper bounds.", record("One.", "leaves_at_most strikes", ATTACK)),
        "solution": reference("solution", "The worst plan against this protection. It holds the network."),
    },
)
LOSS = STRIKE | {"flow_after": number("The maximum flow with this one strike.")}
RANKING = document(
    "ni-ranking",
    "The worst single strikes.",
    "horizon flow_before targets network",
    {
        **{key: RESULT[key] for key in ("horizon", "flow_before", "protected")},
        **BY,
        "stopped_by": choice("Why the list is shorter than was asked for.", "time_limit", "interrupt"),
        "targets": array(
            "The greatest loss first.", on_arc_or_node("One, in its worst period.", "cost flow_after", LOSS)
        ),
        **BASE,
    },
)

TWO_HORIZONS = {
    "horizon_before": horizon("With no strikes. Null: not by the limit."),
    "horizon_after": horizon("With the plan. Null: not by the limit."),
}
ZONE_TIME = {
    "zone": name("A named zone, or another source with a supply."),
    "supply": number("That of all its sources."),
    "cut_off": number("What of that can never arrive, even with no strikes."),
    **TWO_HORIZONS,
}
SHARE_TIME = {"share": number("Of the supply that is not cut off."), **TWO_HORIZONS}
CLEARANCE = document(
    "ni-clearance",
    "How long it takes until an amount has arrived, if strikes delay that most.",
    "status stopped_by amount limit horizon_before horizon_after upper_bound solution",
    {
        **{key: RESULT[key] for key in ("status", "stopped_by")},
        "amount": number("What is to arrive."),
        "limit": horizon("The last horizon that the search could try.", null=False),
        "horizon_before": horizon("The first by which it arrives with no strikes. Null: not by the limit."),
        "horizon_after": horizon("The first by which it arrives under the worst plan found. Null: not by the limit."),
        "upper_bound": horizon("Under every plan within the budget, it has arrived by this one. Null: none is known."),
        "for_good": field("True: under that plan it never arrives, however long the time.", "boolean"),
        "cut_off": number("Where nodes name zones: the supply that can never arrive, even with no strikes."),
        "by_share": array("When half, nine tenths and all are out.", record("One.", " ".join(SHARE_TIME), SHARE_TIME)),
        "by_zone": array("When each zone's last vehicle arrives.", record("One.", " ".join(ZONE_TIME), ZONE_TIME)),
        "solution": reference("solution", "That plan, at the last horizon by which the amount has not arrived."),
    },
)
WAYS_OUT = {
    "node": name("A source."),
    "cost": number("The least cost of lasting strikes that cut it off. Null: above the budget.", null=True),
}
POCKET = {
    "sources": array("Those that one strike on this target cuts off.", name("A node's id."), minItems=1),
    "supply": number("Theirs in all. Null if one of them has none.", null=True),
}
EXITS = document(
    "ni-exits",
    "Who can be cut off. Time and capacities play no part.",
    "budget sources pockets network",
    {
        "budget": number("Costs are given up to this."),
        "sources": array("Every source.", record("One.", "node cost", WAYS_OUT)),
        "pockets": array(
            "The greatest supply first, or else the most sources. No other strike cuts off a pocket and more.",
            on_arc_or_node("One.", "sources supply", POCKET),
        ),
        "pockets_in_all": whole("How many there are, with those that --top left out."),
        **BASE,
    },
)


def schemas():
    shared = {"network": NETWORK}
    for schema, definitions in [
        (NETWORK, {}),
        (EXPANDED, shared),
        (SOLUTION, shared),
        (SCHEDULE, shared | {"solution": SOLUTION}),
        (FRONTIER, shared),
        (PROTECTION, shared | {"solution": SOLUTION}),
        (RANKING, shared),
        (CLEARANCE, shared | {"solution": SOLUTION}),
        (EXITS, shared),
    ]:
        kind = schema["properties"]["format"]["const"]
        head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": kind}
        whole_schema = head | schema | ({"$defs": definitions} if definitions else {})
        yield f"{kind}.schema.json", json.dumps(whole_schema, indent=2) + "\n"


if __name__ == "__main__":
    for file_name, text in schemas():
        (Path(__file__).parent.parent / "schemas" / file_name).write_text(text)
