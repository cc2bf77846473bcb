"""The recovery `shared`: it switches to the planned backups, and reverts after the repair."""

from svne_framework import Allocation, Event, Paths, RecoveryPolicy, View

from .damage import harm_is_new
from .shared_embedding import ProtectionState
from .switchover import Switchover


class SharedRecovery(RecoveryPolicy):
    """Follows the plan for a failure, or detours around it; each repair reverts the flows.

    Where failures overlap nothing is guaranteed. It then restores what it can, the highest penalty
    first.

    Args:
        seed: The seed that every strategy takes. This one draws no random numbers.
    """

    name = "shared"
    triggers = ("failure", "repair", "departure")
    weighs_resources = True
    knows_chains = True
    # The requests that the last call worked on.
    _treated: tuple[str, ...] = ()

    def recover(self, event: Event, view: View, paths: Paths) -> dict[str, Allocation | None]:
        """Move requests to their backups, or back to their working paths.

        Args:
            event: The failure, repair or departure that has just happened.
            view: The network's state after it.
            paths: The run's candidate paths, which this recovery does not use.

        Returns:
            The new allocation of each request that was worked on, by its id. None is dropped.
        """
        # With another link embedder than `shared` there are no plans, and only detours are made.
        state: ProtectionState | None = view.blackboard.get(ProtectionState.KEY)
        topology_changed = event.kind != "departure"

        names = list(event.affected)
        if not harm_is_new(event, view, self._treated):
            names += [name for name, embedding in view.embeddings.items() if embedding.missing]
        if state:
            state.displaced = {name: None for name in state.displaced if name in view.embeddings}
            if topology_changed:
                names.extend(state.displaced)
        if not names:
            return {}

        switchover = Switchover(view, names)
        if state and topology_changed:
            followed = switchover.follow_plan(state)
            if not followed:
                switchover.revert(state)
        switchover.add_detours()
        if state:  # without it, nothing would move a rerouted request back
            switchover.reroute(state)
        self._treated = tuple(switchover.flows)
        return {
            name: Allocation(switchover.hosts[name], tuple(flows))
            for name, flows in switchover.flows.items()
        }
