"""Prints the libraries that these extras need, so that pip can fetch them while the kernels compile."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
print(*project["dependencies"], sep="\n")
extras = sys.argv[1].split(",")
for extra in extras:  # it grows meanwhile
    for requirement in project["optional-dependencies"][extra]:
        if ours := re.fullmatch(r"ni-tools\[(.*)\]", requirement):
            extras += ours[1].split(",")
        else:
            print(requirement)
