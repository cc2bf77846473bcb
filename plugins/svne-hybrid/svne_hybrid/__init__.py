"""The hybrid policy of Rahman, Aib and Boutaba (2010), section 4.

Each link keeps a backup quota, over which a failed link's flows are detoured.

    HYBRID_LP_LE, equations (8) to (10)     embedding.py
    HYBRID_LP_BDO, equations (11) to (13)   bdo.py
    Figure 2, lines 11 to 14                recovery.py
"""

from svne_framework import LinkEmbedder, RecoveryPolicy, hookimpl

from .embedding import HybridEmbedder
from .recovery import HybridRecovery

__all__ = ["HybridEmbedder", "HybridRecovery"]


@hookimpl
def svne_link_embedders() -> list[type[LinkEmbedder]]:
    return [HybridEmbedder]


@hookimpl
def svne_recovery_policies() -> list[type[RecoveryPolicy]]:
    return [HybridRecovery]
