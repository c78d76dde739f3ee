"""What each hand-written loop saves a whole command, beside the library that could stand in for it."""

import sys

from timing import process, row, table, target

READ_BY_THE_LIBRARY = "import ni_tools.formats.documents.any_json as own; own.flat_objects = lambda *_: None"
WRITE_BY_THE_LIBRARY = """
import msgspec
import ni_tools.formats.text.json_text as own

def object_lines(keys, columns, between, absent, _):
    line = msgspec.defstruct("Line", list(keys), gc=False)
    encoder = msgspec.json.Encoder(decimal_format="number")
    unset = ([msgspec.UNSET if cell is absent else cell for cell in own] if absent in own else own for own in columns)
    lines = (msgspec.json.format(encoder.encode(own), indent=0) for own in map(line, *unset))
    return between.encode().join(lines).decode()

own.object_lines = object_lines
"""
TRIES = 3


def seconds(setup, command, *flags):
    code = f"{setup}\nimport sys, ni_tools.cli.{command} as command; sys.exit(command.main())"
    return min(process(sys.executable, "-c", code, *flags).seconds for _ in range(TRIES))


def run(instances):
    side = 150 if instances.quick else 500
    large = instances.scratch / "large.json"
    seconds("", "gen", "--rows", side, "--cols", side, "-o", large)
    table("Hand-written loop", "With it, s", "With a library, s", "Ratio")
    ratios = []
    for name, setup, words in (
        ("flat_objects, in ni-convert", READ_BY_THE_LIBRARY, ["convert", large, "-o", "/dev/null"]),
        ("object_lines, in ni-convert", WRITE_BY_THE_LIBRARY, ["convert", large, "-o", "/dev/null"]),
    ):
        ours, theirs = seconds("", *words), seconds(setup, *words)
        row(name, ours, theirs, theirs / ours)
        ratios.append(theirs / ours)
    target("the least that a loop saves", min(ratios), least=1.33)
