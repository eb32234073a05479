"""The traced diagram as a graph: bifurcations, and the arcs that run between their ports."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..numerics.arrays import Array, stack
from ..numerics.hermite import Hermite
from ..numerics.modesets import Sets
from .gaps import Break, Gap, Key, summarise
from .space import Space
from .vertices import Vertex

#: How urgent a part of the diagram is: its generation, then the mode that it descends from.
Rank = tuple[int, int]
#: In the place of a mode: after all of them.
LAST = 10**6


@dataclass(frozen=True, order=True)
class Port:
    """One of the four ways out of a bifurcation, or out of its mirror image.

    `sign` is that of the change in the branch's parameter (`Vertex.parameter`), before reflection.
    """

    vertex: int
    mirror: bool
    child: bool
    sign: int

    @property
    def opposite(self) -> "Port":
        """The port through which the same curve leaves on the other side."""
        return replace(self, sign=-self.sign)

    @property
    def passage(self) -> "Port":
        """A name for the pair of this port and its opposite."""
        return replace(self, sign=1)


@dataclass(frozen=True)
class Arc:
    """A curve with no bifurcation inside. An end that is no port leaves the range or stops."""

    sets: Sets
    points: Array
    tangents: Array
    #: The length along the arc at each point.
    lengths: Array
    #: Near each point, the margin of the derivative outside the sets (`Sight`).
    margins: Array
    ends: tuple[Port | None, Port | None]
    #: For each end, whether tracing broke down there.
    broken: tuple[bool, bool]
    closed: bool = False

    @property
    def curve(self) -> Hermite:
        """The points as a function of length."""
        return Hermite(self.lengths, self.points, self.tangents)

    @property
    def length(self) -> float:
        """The whole length."""
        return float(self.lengths[-1])

    def margin(self, length: float) -> float:
        """The margin outside the sets at a length."""
        return float(np.interp(length, self.lengths, self.margins))

    def outward(self, side: int, reach: float) -> Array:
        """Lengths from the start (0) or the end (1), in steps that grow from almost nothing.

        A fold may be very near to a bifurcation, as it is on a branch that snakes.
        """
        distances = np.append(0, reach * np.geomspace(1e-7, 1, 170))
        out: Array = self.length - distances if side else distances
        return out

    def samples(self, per_step: int) -> Array:
        """Lengths that divide each step evenly."""
        count = len(self.lengths) - 1
        return np.interp(np.arange(count * per_step + 1) / per_step, range(count + 1), self.lengths)

    @staticmethod
    def through(
        space: Space,
        sets: Sets,
        points: list[Array],
        tangents: list[Array],
        margins: list[float],
        ends: tuple[Port | None, Port | None],
        broken: tuple[bool, bool],
    ) -> "Arc":
        """The arc through traced points."""
        steps = [
            (space.distance(x, y) + space.distance(y, x)) / 2 for x, y in zip(points, points[1:])
        ]
        both = np.split(stack(points + tangents), 2)
        lengths = np.cumsum([0.0, *steps])
        return Arc(sets, both[0], both[1], lengths, np.array(margins), ends, broken)


@dataclass(frozen=True, order=True)
class Copy:
    """An arc, or its mirror image."""

    arc: int
    mirror: bool


@dataclass
class Atlas:
    """Arcs and bifurcations are stored once; `copies` and `passages` list those of the diagram."""

    space: Space
    #: The name of λ.
    parameter: str
    vertices: list[Vertex] = field(default_factory=list)
    arcs: list[Arc] = field(default_factory=list)
    copies: list[Copy] = field(default_factory=list)
    passages: list[Port] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    #: The rank of each junction, and of each arc under the key of its first step.
    ranks: dict[Key, Rank] = field(default_factory=dict)
    _links: dict[Port, tuple[int, int]] = field(default_factory=dict)

    @property
    def gaps(self) -> list[Gap]:
        """What could not be traced."""
        return summarise(self.parameter, self.breaks, {})

    def break_at(self, junction: Key, cause: str) -> Break:
        """A gap at a bifurcation."""
        vertex = self.vertices[junction[1]]
        return Break(junction, vertex.parent, (float(vertex.point[0, 0]),), cause)

    def add(self, arc: Arc) -> None:
        """Store an arc, whose ports are free."""
        self._links |= {port: (len(self.arcs), side) for side, port in enumerate(arc.ends) if port}
        self.arcs.append(arc)

    def reflected(self, port: Port) -> Port:
        """The mirror image of a port; the port itself, if the problem has no reflection."""
        vertex = self.vertices[port.vertex]
        if True not in self.space.mirrors:
            return port
        if not vertex.symmetric:
            return replace(port, mirror=not port.mirror)
        return port.opposite if port.child and vertex.pivot[1] % 2 else port

    def ends(self, copy: Copy) -> list[Port | None]:
        """The ports at the start and at the end of a copy."""
        ends = self.arcs[copy.arc].ends
        return [self.reflected(port) if port and copy.mirror else port for port in ends]

    def attached(self, port: Port) -> tuple[Copy, int] | None:
        """The copy that has this port as its start (0) or its end (1), if one was traced."""
        for mirror, image in ((False, port), (True, self.reflected(port))):
            if link := self._links.get(image):
                return Copy(link[0], mirror), link[1]
        return None
