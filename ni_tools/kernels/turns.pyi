from ni_tools.kernels.arrays import Amounts, Index, Sides
from ni_tools.kernels.queues import Queues

class Turns:
    """It fills an empty `Queues` with a flow that has the most out by every period, in which parcels take turns."""

    def __init__(
        self, queues: Queues, capacity: Amounts, length: Amounts, shuts: Amounts, last: Index, due: Index, lead: Index
    ) -> None:
        """The first four arrays are those of `Queues.solve`, for the last horizon.

        Flow arrives as it passes a gate. `due` has for each gate the periods from entering it until then, and -1
        for any other arc. `lead` has for each node at most the periods from being there until arriving.
        """

    def serve(self, home: Index, amount: Amounts, horizon: int, stop: Sides) -> Index:
        """Send these parcels, each from its home, and leave in `amount` what cannot arrive by the horizon.

        Return for each home the last horizon by which another parcel could have gone in place of one of its own,
        or -1. It raises Stopped if `stop` is set.
        """

    def arrivals(self, home: Index, amount: Amounts, group: Index, groups: int) -> Amounts:
        """Return by group and period what arrives of these parcels, which were all sent. That uses the flow up.

        Where flows meet, an earlier parcel takes the first departure.
        """

    def met(self, home: Index, amount: Amounts, roads: Index, barred: Index) -> Amounts:
        """Return how much of each parcel meets a closure. This too uses the flow up.

        `roads` has a row for each arc: its row in `barred` or -1 if it is no road, its first period, and its transit.
        `barred` has in each column the number of earlier periods in which that kind of road is barred.
        """
