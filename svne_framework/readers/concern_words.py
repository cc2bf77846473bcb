"""The words by which a name shows what it holds, in lower case and without accents.

Each list has English first, and then German, Dutch, French, Spanish, Portuguese, Italian, the
Nordic languages and Polish. A plural in `s`, `es`, `e`, `n` or `en` needs no entry.
"""


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


RISK = _words("""
    srlg srg srrg srng risk riskgroup duct subduct microduct ducting conduit trench cable sheath
    bridge tunnel corridor crossing manhole culvert pipe pipeline poleline shared fate fatesharing
    diversity diverse feeder ups linecard chassis
    risiko risiken trasse rohr leerrohr kabel kabelkanal graben brucke bruecke korridor schacht
    gemeinsam stromversorgung einspeisung
    risico buis mantelbuis geul sleuf brug gedeeld voeding
    risque conduite fourreau fourreaux tranchee pont partage alimentation artere
    riesgo ducto conducto canalizacion zanja puente corredor compartido alimentacion
    risco duto conduta vala cabo ponte compartilhado partilhado
    rischio rischi condotto cavidotto tubazione trincea scavo cavo cavi condiviso alimentazione
    kanalisation ryzyko ryzyka kanalizacja
""")
RISK_PHRASES = (
    "(fib(er|re)|physical|optical|phys|lwl) ?(path|route|span|segment|section|bundle|weg|strecke)",
    "power ?(feed|supply|source|grid|circuit|domain|zone)",
    "(failure|fault) ?(domain|group|zone)",
    "(common|same) (path|route|mode|cause)",
    r"rights? of way|pole line|line card|landing station|building entr(y|ance)|\bspof\b",
    "共享风险|管道|光缆|管路|リスク|ケーブル|риск|кабел|канализац",
)
# Alone, these name the group that a link is in. "Customer group" does not.
GROUP = _words("group gruppe groep groupe grupo gruppo grupp grupa")

STATUS = _words("""
    status active inactive enabled disabled retired decommissioned deprecated lifecycle live
    operational inservice inuse planned shutdown obsolete ceased commissioned deleted online offline
    zustand aktiv inaktiv stillgelegt geplant lebenszyklus
    actief toestand gepland
    statut etat actif
    estatus activo activa situacion ativo situacao
    attivo tilstand tillstand aktywny
""")
STATUS_PHRASES = (
    r"\b(in|out of|en|hors|fuera de|em|fuori) (service|servicio|servico|servizio)\b",
    r"\b(in|ausser|buiten|i) (use|operation|production|betrieb|gebruik|bedrijf|dienst|drift)\b",
    r"life cycle|\bup down\b|^(is |link |admin |oper )?(up|down)$|^(project )?(phase|stage)$",
    "状态|状態|ステータス|статус|состояние",
)
# These mean a status of a link, and a region of a site.
STATE = _words("state estado stato stan")
OF_A_STATUS = _words("admin administrative oper operating operation operational service lifecycle")
OF_A_PLACE = _words("""
    a b z site node source target src dst from to origin destination end city country province
    region address us
""")

CAPACITY = _words("""
    capacity capacities cap bandwidth bw speed throughput bitrate datarate linerate cir pir
    kapazitat kapazitaet bandbreite geschwindigkeit datenrate durchsatz
    capaciteit bandbreedte snelheid
    capacite debit vitesse
    capacidad velocidad caudal capacidade velocidade banda
    capacita velocita kapacitet kapasitet bandbredd hastighet przepustowosc
""")
CAPACITY_PHRASES = (
    r"\b(commit|committed|bit|data|line|port|link|information|access) rate\b|^rate$",
    "bande passante|带宽|容量|帯域|пропускная|скорость",
)
BANDWIDTH_UNIT = (
    r"\b([kmgt] ?(bps|bits?|bit ?s|b s|bs)|[kmgt]i?b p s|bps|bits? s|(giga|mega|kilo|tera)bits?)\b"
    r"|\b(gbe|gige)\b"
)

DELAY = _words("""
    delay latency latencies rtt rtd owd
    latenz verzogerung verzoegerung laufzeit latentie vertraging latence delai latencia retardo
    atraso latenza ritardo latens fordrojning opoznienie
""")
DELAY_PHRASES = (r"\b(ms|msec|millisecond|milliseconds)\b|round trip|时延|延迟|遅延|задержк",)
BOUND = _words("""
    max maximum maximal maxima maximo massima massimo bound limit budget sla slo requirement
    required constraint target allowed threshold guarantee guaranteed tolerance
    grenze limite grens eis
""")

# A name with one of these tells about the thing, as "Status date" and "Duct remarks" do.
HARMLESS = _words("""
    remark comment note description descr desc memo date since until changed updated modified
    created contact email phone url cost price fee charge eur usd gbp chf colour color reason
    bemerkung anmerkung kommentar notiz beschreibung datum kosten preis
    opmerking omschrijving beschrijving prijs
    remarque commentaire cout prix
    comentario observacion observaciones nota descripcion descricao fecha coste costo precio
    commento commenti descrizione prezzo uwagi opis
""")
# "Duct owner" is an owner, but "Provider SRLG" is a risk.
PARTY = _words("""
    owner provider vendor supplier carrier operator manufacturer maker contractor manager
    customer tenant by
    eigentumer eigentuemer betreiber anbieter lieferant hersteller eigenaar leverancier
""")
# In these languages the party comes first, as in "Propriétaire du câble".
LEADING_PARTY = _words("""
    proprietaire fournisseur operateur propietario proveedor operador proprietario fornitore
""")
# "Cable type" and "Duct length" name no particular cable or duct.
PROPERTY = _words("""
    type kind length km mile count size diameter depth material loss attenuation age year model
    score rating level typ lange laenge lengte longueur longitud tipo lunghezza
""")
# A status of these is no status of the network, and a rate of these no capacity.
PAPERWORK = _words("billing invoice payment ticket survey audit review approval")
NO_BANDWIDTH = _words("power kw kva rack floor cooling storage disk cpu memory wind")

# What may be written in one word with the others, as in "ductid" and "Betriebsstatus".
FILLERS = _words("""
    id no nr num number name ref code list set is link circuit port line path route fiber fibre
    total raw net sub sea submarine
    betrieb betriebs leitung leitungs nummer strecken verbindungs see zee glasfaser glasvezel lwl
""")
