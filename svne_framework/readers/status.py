"""Tells from the status in an inventory whether a circuit, a site or a demand is in service."""

import re
from typing import TYPE_CHECKING

from ..model.errors import InputError

if TYPE_CHECKING:
    from .source import ColumnChoices

# Each status is in lower case, without spaces or punctuation. The first few are shown as choices.
IN_SERVICE = (
    *("active", "inservice", "live", "up", "operational", "production", "yes"),
    *("inproduction", "prod", "inoperation", "inuse", "online", "connected", "enabled", "lit"),
    *("installed", "existing", "deployed", "commissioned", "working", "running", "activated"),
    *("is", "isnr", "ok", "on", "true", "y", "1", "ja", "oui", "si", "sí", "wahr", "vrai", "waar"),
    *("aktiv", "inbetrieb", "actif", "enservice", "actief", "inbedrijf", "ingebruik"),
    *("activo", "activa", "enservicio", "attivo", "inservizio", "ativo"),
)
OUT_OF_SERVICE = (
    *("planned", "provisioning", "offline", "deprovisioning", "decommissioned", "retired", "no"),
    *("inactive", "outofservice", "notinservice", "oos", "down", "disabled", "disconnected"),
    *("decommissioning", "deprovisioned", "decom", "cancelled", "canceled", "ceased", "removed"),
    *("terminated", "ordered", "onorder", "pending", "proposed", "future", "planning", "staged"),
    *("staging", "underconstruction", "failed", "faulty", "suspended", "deactivated", "deleted"),
    *("notactive", "notinuse", "notconnected", "shutdown", "admindown", "expired", "obsolete"),
    *("off", "false", "n", "0", "nein", "non", "nee", "falsch", "faux", "onwaar"),
    *("inaktiv", "geplant", "ausserbetrieb", "stillgelegt", "gekündigt", "inactif", "planifié"),
    *("prévu", "horsservice", "résilié", "inactief", "gepland", "buitengebruik", "opgeheven"),
    *("inactivo", "planificado", "fueradeservicio", "inattivo", "pianificato", "dismesso"),
)
TRUE_OR_FALSE = ("true", "false", "wahr", "falsch", "vrai", "faux", "waar", "onwaar", "nein")
# The roles by which `--column` says what a further status means.
MEANINGS = {"in_service": True, "out_of_service": False}
CHOICES = (
    "in service are active, in service, live, up, operational, production and yes; "
    "left out are planned, provisioning, offline, deprovisioning, decommissioned, retired and no"
)


def is_in_service(text: str, columns: "ColumnChoices | None" = None) -> bool:
    """Tell whether a status means that the thing is in service today.

    Args:
        text: The status, in any letter case and spacing. An empty one counts as in service.
        columns: The `columns` of the `Source`. With them, `--column in_service=WORD` and
            `--column out_of_service=WORD` say what a further status means.

    Raises:
        InputError: If the status is unknown. It lists the choices; the caller adds the place.
    """
    status = _plain(text)
    if columns is not None:
        for role, meaning in MEANINGS.items():
            for word in columns.chosen.get(role, ()):
                if _plain(word) == status:
                    columns.used.add((role, word))
                    return meaning
    if not text.strip() or status in IN_SERVICE:
        return True
    if status in OUT_OF_SERVICE:
        return False
    word = text.strip()[:40]
    cause = f"the status {word!r} is unknown ({CHOICES})"
    if columns is None:
        raise InputError(f"{cause}; write one of these")
    advice = f'--column "in_service={word}" or --column "out_of_service={word}"'
    raise InputError(f"{cause}; say what it means with {advice}")


def is_usual_status(text: str) -> bool:
    """Tell whether a text is a status such as `active`, and not a mere yes, no or short code."""
    status = _plain(text)
    is_known = status in IN_SERVICE or status in OUT_OF_SERVICE
    return is_known and len(status) > 3 and status not in TRUE_OR_FALSE


def _plain(status: str) -> str:
    status = status.strip().casefold().removesuffix(".0")
    # A status such as `?` has no letters, and must not equal every other that has none.
    return re.sub(r"[\W_]", "", status) or status
