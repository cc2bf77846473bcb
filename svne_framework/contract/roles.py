"""The four roles of a policy. A strategy proposes; the ledger checks and books."""

import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from os import PathLike
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np

from ..model import Allocation, Flow, Path, Placement, Request
from ..model.errors import InputError, suggest
from .options import options_of
from .view import View

EventKind = Literal["failure", "repair", "departure"]


class Rejection(Exception):  # noqa: N818 - an answer, not an error
    """An embedder's refusal of a request. Raise it from `place` or `route`; the run goes on.

    Attributes:
        cause: A word or two, such as "bandwidth". Reports count the refused requests by cause, so
            it should not name the request.
        detail: What stood in the way of this request.
    """

    def __init__(self, cause: str, detail: str = "") -> None:
        super().__init__(cause, detail)
        self.cause = str(cause)
        self.detail = str(detail)


class Event(NamedTuple):
    """The reason why a recovery policy is called. It does not tell how long a failure will last.

    Attributes:
        kind: "failure", "repair" or "departure". At a departure, the other fields are empty.
        links: The links that have just gone down, or come back. All that are down now are in
            `view.down_links`.
        nodes: The nodes that have just gone down, or come back.
        affected: The ids of the running requests with a flow, detour or host on those links and
            nodes. They are keys of `view.embeddings`.
    """

    kind: EventKind
    links: frozenset[int]
    nodes: frozenset[int]
    affected: tuple[str, ...]


class Paths(Protocol):
    """The candidate paths of the run's path selector, checked and cached.

    Link embedders and recovery policies get it as `paths`. A candidate may cross a link that is
    full or down, so compare `view.network.links_of(path)` with the room that the view shows.
    """

    def between(self, source: int, target: int, max_delay: float | None = None) -> Sequence[Path]:
        """Return the candidate paths between two nodes, P(v) of the paper.

        Args:
            source: The node at which each path starts.
            target: The node at which each path ends.
            max_delay: The most delay that a path may have, or None for no bound.

        Returns:
            The paths, fewest hops first. There may be none.
        """

    def lazily(self, source: int, target: int, max_delay: float | None = None) -> Iterable[Path]:
        """Return the same paths as `between`, but search for the later ones only if they are used.

        The result can be iterated more than once, and is false if there is no path.
        """

    def around(self, link: int) -> Sequence[Path]:
        """Return the candidate detours of a substrate `link`, D_l of the paper, fewest hops first.

        Each joins the link's two sites without using the link. A bridge has none.
        """


class Strategy(ABC):
    """The base of the four roles. The host makes a new instance for each run."""

    name: ClassVar[str]
    citation: ClassVar[str] = ""
    data_files: ClassVar["Sequence[str | PathLike[str]]"] = ()
    knows_shared_hosts: ClassVar[bool] = False
    knows_chains: ClassVar[bool] = False

    def __init__(self, seed: int = 0, **options: Any) -> None:
        """Set the options, and call `setup`. A subclass overrides `setup`, not this method.

        The first line of a subclass's docstring is its description in `svne list-plugins`. In its
        body, it declares its options with `option`, and sets these attributes:

            name: The strategy's name in a policy, such as "first-fit". It is required.
            citation: The paper that the strategy follows, if any.
            data_files: The files and folders that its results depend on, or the names of the
                options that hold them. A stored result is out of date once they change.
            knows_shared_hosts: Set it in a link embedder or a recovery that copes with virtual
                nodes on one host. Otherwise it sees them as one node, without the links among them.
            knows_chains: Set it in a link embedder or a recovery that keeps the delay bounds of
                `request.chains`. Otherwise it sees each bound split among the chain's links.
                A subclass that overrides `route` or `recover` must set these two again.

        Args:
            seed: The run's seed, from which `rng` starts.
            **options: Values for the declared options. The others keep their defaults.

        Raises:
            InputError: The class declares no such option.
            ValueError: An option does not take the value given.
        """
        self._seed = seed
        declared = options_of(type(self))
        for key in options:
            if key not in declared:
                raise InputError(f"{self.name} has no option {key!r}{suggest(key, declared)}")
        for key, declaration in declared.items():
            if key in options:
                setattr(self, key, declaration.parse(options[key]))
            else:
                setattr(self, key, declaration.default)
        self.setup()

    def setup(self) -> None:  # noqa: B027 - optional
        """Create any state that is kept between calls. The options are set by now.

        Keep that state on `self`, in a form that `copy.deepcopy` can copy: `svne stress` tries
        failures on copies of the strategies.
        """

    def report(self) -> Mapping[str, Any]:
        """Return figures of the strategy's own. It is called once, after the run's last event.

        Returns:
            Numbers, texts, lists and dicts by name, which appear in `Result.reports` under the
            strategy's name. `svne run` shows a dict of dicts as a table with a row for each.
        """
        return {}

    @cached_property
    def rng(self) -> "np.random.Generator":
        """The strategy's random generator. Draw only from this, so that a run can be repeated."""
        return np.random.default_rng([self._seed, zlib.crc32(self.name.encode())])


class NodeEmbedder(Strategy):
    """A strategy that chooses a host for each virtual node of a request.

    A subclass sets `name` and defines `place`. A plugin lists it in `svne_node_embedders`.

        class MostCpu(NodeEmbedder):
            name = "most-cpu"

            def place(self, request, view):
                needs = [node.cpu for node in request.nodes]
                yield svne_framework.toolkit.match_by_rank(request, view, needs, view.cpu)
    """

    @abstractmethod
    def place(self, request: Request, view: View) -> Iterable[Sequence[int]]:
        """Propose hosts for a request. Each of its virtual nodes has some eligible host.

        Args:
            request: The request to embed.
            view: The network as it is now.

        Yields:
            Placements, best first. Each lists a host for every virtual node, in the order of
            `request.nodes`, from those that `view.eligible(request)` allows. The hosts must differ,
            unless the request has `colocate` and a host has room for several of its nodes. The next
            placement is asked for only if the link embedder refuses this one.

        Raises:
            Rejection: The strategy refuses the request. Yielding nothing refuses it too.
        """


class LinkEmbedder(Strategy):
    """A strategy that chooses the flows of each virtual link, once the hosts are chosen.

    A subclass sets `name` and defines `route`. A plugin lists it in `svne_link_embedders`.

    Attributes:
        default_alpha: The share α of each link's bandwidth that primary flows may take, unless the
            user or the link sets another. The rest is the backup quota.
        default_recovery: The name of the recovery policy to use if the policy names none.
    """

    default_alpha: ClassVar[float] = 1.0
    default_recovery: ClassVar[str] = "none"

    @abstractmethod
    def route(self, request: Request, hosts: Placement, view: View, paths: Paths) -> Iterable[Flow]:
        """Propose the flows of a request. The host books all of them or none.

        Args:
            request: The request to embed.
            hosts: The host of each virtual node. `request.ends(hosts)` pairs them by virtual link.
            view: The network as it is now, without any load of this request.
            paths: Candidate paths, which the strategy may use or ignore.

        Returns:
            Flows that each join the hosts of a virtual link, within its `max_delay` and over links
            that are up. A virtual link's primary flows add up to its bandwidth, and it has only
            one if the request is not `splittable`. Together, the primary flows must fit in
            `view.primary_room`, and all flows, with those of the role "backup", in `view.free`.

        Raises:
            Rejection: The strategy refuses this placement.
        """


class PathSelector(Strategy):
    """A strategy that chooses the candidate paths among which link embedders and recoveries pick.

    A subclass sets `name` and defines `select`. A plugin lists it in `svne_path_selectors`.

    Attributes:
        static: Set it if the paths depend on `view.network` alone, and not on loads or failures.
            The host then keeps them from one request to the next.
        shortest_first: Set it if no path has fewer hops than the first. The host then stops at
            the first where that is enough.
    """

    static: ClassVar[bool] = False
    shortest_first: ClassVar[bool] = False

    @abstractmethod
    def select(
        self, source: int, target: int, max_delay: float | None, view: View
    ) -> Iterable[Sequence[int]]:
        """Propose the candidate paths between two nodes.

        Args:
            source: The node at which each path starts.
            target: The node at which each path ends.
            max_delay: The most delay that a path may have, or None for no bound.
            view: The network as it is now.

        Yields:
            Paths, each a sequence of nodes without repeats. The host sorts them by hops.
        """

    def detours(self, link: int, view: View) -> Iterable[Sequence[int]]:
        """Propose the candidate detours of a link. By default, they come from `select`.

        Args:
            link: The substrate link to go around.
            view: The network as it is now.

        Yields:
            Paths that join the sites `view.network.spans[link]` without using the link.
        """
        source, target = view.network.spans[link].tolist()
        paths = self.select(source, target, None, view)
        return (path for path in paths if link not in view.network.links_of(path))


class RecoveryPolicy(Strategy):
    """A strategy that reacts to failures, by changing what the running requests hold.

    A subclass sets `name` and defines `recover`. A plugin lists it in `svne_recovery_policies`.

    Attributes:
        triggers: The kinds of event at which `recover` is called: any of "failure", "repair" and
            "departure".
        weighs_resources: Set it if the policy checks further resources, such as RAM, when it moves
            a virtual node. An answer that overbooks one is then an error. Otherwise such an answer
            is set aside and counted in `Result.recoveries_set_aside`, and the run goes on.
    """

    triggers: ClassVar[tuple[EventKind, ...]] = ("failure",)
    weighs_resources: ClassVar[bool] = False

    @abstractmethod
    def recover(self, event: Event, view: View, paths: Paths) -> Mapping[str, Allocation | None]:
        """Propose changes to the running requests. The host books all of them or none.

        Start from `view.embeddings[request_id].allocation`. To go around a link that is down, give
        a flow detours with `flow.with_detours`. To move a virtual node, return other `hosts`, with
        flows that end at them; each move costs `view.migration_cost`. To embed a request anew, use
        `view.trial()`. All changes together must fit in what is free and what they give back.

        Args:
            event: What has just happened.
            view: The network after the event.
            paths: Candidate paths and detours, which the policy may use or ignore.

        Returns:
            For the id of each request that changes, its whole new allocation, or None to evict it.
            An empty dict changes nothing.
        """
