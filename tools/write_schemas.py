"""Writes schemas/ from the declarations in ni_tools/model/."""

import json
from pathlib import Path

from ni_tools.catalogue import CATALOGUE
from ni_tools.formats.documents.schema import schema_of

if __name__ == "__main__":
    for name, entry in CATALOGUE.items():
        path = Path(__file__).parent.parent / "schemas" / f"{name}.schema.json"
        path.write_text(json.dumps(schema_of(entry.declaration()), indent=2) + "\n")
