"""Two policies without a fixed backup quota.

`adaptive` reserves nothing. It refuses wasteful requests, and restores traffic after a failure
over whatever bandwidth is free. Start reading at `embedding` and `recovery`.

`shared` is shared backup path protection (SBPP). It admits a request only if the spare capacity
can restore every single failure in full. Start reading at `shared_embedding` and `shared_recovery`.
"""

from svne_framework import LinkEmbedder, RecoveryPolicy, hookimpl

from .embedding import AdaptiveEmbedder
from .recovery import AdaptiveRecovery
from .shared_embedding import SharedEmbedder
from .shared_recovery import SharedRecovery

__all__ = ["AdaptiveEmbedder", "AdaptiveRecovery", "SharedEmbedder", "SharedRecovery"]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    """Register the link embedders `adaptive` and `shared`."""
    return [AdaptiveEmbedder, SharedEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    """Register the recovery policies `adaptive` and `shared`."""
    return [AdaptiveRecovery, SharedRecovery]
