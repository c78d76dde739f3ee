"""What every question is answered under."""

from __future__ import annotations

from contextlib import AbstractContextManager, nullcontext
from typing import IO, NamedTuple

from ni_tools.formats.files import FilePath, replacing
from ni_tools.options.reading import Timing
from ni_tools.options.solving import Settings
from ni_tools.solver.control import Control


class Run(NamedTuple):
    settings: Settings
    control: Control
    proof: FilePath | None = None
    trace: FilePath | None = None
    timing: Timing = Timing()
    """What the user has said of the periods. Those that were left to us may be made shorter."""

    def proof_file(self) -> AbstractContextManager[IO[bytes] | None]:
        return nullcontext() if self.proof is None else replacing(self.proof)
