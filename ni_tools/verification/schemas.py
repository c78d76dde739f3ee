"""A second opinion on a document's form, from jsonschema and the published schemas."""

from __future__ import annotations

import json

from ni_tools.catalogue import CATALOGUE
from ni_tools.errors import InputError

MOST_OBJECTS = 2000
"""jsonschema takes about a quarter of a second for so many."""


def second_opinion(text: str) -> str:
    """A line on what was checked. The text has passed msgspec."""
    if text.count("{") > MOST_OBJECTS:
        return f"Its form was checked by msgspec alone, as jsonschema is kept to {MOST_OBJECTS:,} objects."
    from jsonschema import Draft202012Validator

    from ni_tools.formats.documents.schema import schema_of

    document = json.loads(text)
    for error in Draft202012Validator(schema_of(CATALOGUE[document["format"]].declaration())).iter_errors(document):
        raise InputError(f"jsonschema refuses this: {error.message[:200]}. Mend it.", error.json_path.lstrip("$."))
    return "Its form meets the schema, by jsonschema as well as by msgspec."
