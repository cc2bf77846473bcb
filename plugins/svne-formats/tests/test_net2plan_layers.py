"""A Net2Plan design of IP over fibre is read as one network over another."""

import pytest

from svne_formats.net2plan import Net2Plan
from svne_framework import InputError, load
from svne_framework.readers import Source, Unread

# A ring of fibres A-B-C-X, where X has no router. Links go by their ends: `ab` below, `AB` above.
FIBRES = ("ab", "ba", "bc", "cb", "cx", "xc", "xa", "ax")
PATHS = {"AB": "ab", "BA": "ba", "BC": "bc", "CB": "cb", "AC": "ab bc", "CA": "cb ba"}


def link(code, rest):
    start, end = code.upper()
    return f'<link id="{code}" originNodeId="{start}" destinationNodeId="{end}" {rest}/>'


def demand(code, ends, amount):
    return (
        f'<demand id="{code}" ingressNodeId="{ends[0]}" egressNodeId="{ends[1]}"'
        f' offeredTraffic="{amount}"/>'
    )


def design(routing="", rest="", **changed_paths):
    """The file's text. A path of None leaves its link without a route."""
    lines = ['<network version="5">']
    lines += [f'<node id="{name}" name="{name}" xCoord="0" yCoord="0"/>' for name in "ABCX"]
    lines.append('<layer id="1" name="WDM" isDefaultLayer="true" linkCapacityUnitsName="slots">')
    lines += [link(code, 'capacity="4" lengthInKm="200"') for code in FIBRES]
    lines += [demand(f"d{code}", code, 100) for code in PATHS]
    for code, path in (PATHS | changed_paths).items():
        if path:
            lines.append(f'<route id="r{code}" demandId="d{code}" currentPath="{path}"/>')
    lines += [routing, "</layer>", '<layer id="2" name="IP">']
    lines += [link(code, 'capacity="100"') for code in PATHS]
    lines += [demand("traffic", "AC", 30), "</layer>"]
    for code in PATHS:
        lines.append(
            f'<layerCouplingDemand lowerLayerDemandId="d{code}" upperLayerLinkId="{code}"/>'
        )
    return "\n".join([*lines, rest, "</network>"])


@pytest.fixture
def file(tmp_path):
    def write(text):
        path = tmp_path / "net.n2p"
        path.write_text(text, encoding="utf-8")
        return path

    return write


def read(path, *ignored):
    """The dataset, and the names that the reader doubts."""
    source = Source(path)
    source.columns.chosen = {"ignore": list(ignored)}
    dataset = Net2Plan().read(source)
    return dataset, [note.name for note in source.notes if isinstance(note, Unread)]


def pairs(links):
    return " ".join(sorted("".join(sorted(ends)) for ends in links))


def riders(path):
    """The circuits on each fibre that has any."""
    substrate = load(path).substrate
    return {
        pairs([(fibre.source, fibre.target)]): pairs(substrate.groups[fibre.group])
        for fibre in substrate.lower.links
        if fibre.group
    }


def test_the_top_layer_is_the_network_although_the_lower_is_the_default(file):
    path = file(design())
    workload = load(path)
    assert [node.id for node in workload.substrate.nodes] == ["A", "B", "C"]
    assert [link.bandwidth for link in workload.substrate.links] == [100, 100, 100]
    assert [demand.bandwidth for demand in workload.traffic] == [30]
    assert riders(path) == {"AB": "AB AC", "BC": "AC BC"}
    assert read(path)[1] == []


def test_a_link_takes_the_delay_of_its_fibres(file):
    assert [link.delay for link in load(file(design())).substrate.links] == [1, 1, 2]


@pytest.mark.parametrize(
    "text",
    [design(CA="cx xa"), design('<route id="r2" demandId="dAC" currentPath="ax xc"/>')],
    ids=["directions apart", "split demand"],
)
def test_every_path_of_a_circuit_counts(file, text):
    assert riders(file(text)) == {"AB": "AB AC", "BC": "AC BC", "CX": "AC", "AX": "AC"}


def test_forwarding_rules_give_a_route(file):
    rules = [
        f'<forwardingRule demandId="dAC" linkId="{code}" splittingRatio="1"/>'
        for code in ("xc", "ax")
    ]
    text = design("".join(rules), AC=None, CA="cx xa")
    assert riders(file(text)) == {"AB": "AB", "BC": "BC", "CX": "AC", "AX": "AC"}


def test_a_link_without_a_route_is_untested_below(file):
    assert pairs(load(file(design(AC=None, CA=None))).substrate.lower.unrouted) == "AC"


def test_a_fibre_that_is_down_takes_its_circuits_with_it(file):
    text = design().replace('<link id="bc"', '<link isUp="false" id="bc"')
    assert pairs(read(file(text))[0].topology.spans) == "AB"


def test_a_backup_route_is_a_doubt(file):
    text = design('<route id="spare" demandId="dAC" currentPath="ax xc"/>')
    path = file(text.replace('id="rAC"', 'id="rAC" backupRoutes="spare"'))
    assert riders(path) == {"AB": "AB AC", "BC": "AC BC"}
    assert read(path)[1] == ["backupRoutes"]


@pytest.mark.parametrize(
    ("members", "circuits"),
    [
        ('links="ab ba cx"', "AB AC"),
        ('links="AB BC"', "AB BC"),
        ('links="AB xa"', "AB AC"),
        ('nodes="X"', "AC"),
    ],
)
def test_a_group_of_either_layer_passes_on_with_its_rates(file, members, circuits):
    group = f'<srg name="duct" meanTimeToFailInHours="900" meanTimeToRepairInHours="6" {members}/>'
    substrate = load(file(design(rest=group, CA="cx xa"))).substrate
    assert pairs(substrate.groups["duct"]) == circuits
    assert (substrate.group_details["duct"].mtbf, substrate.group_details["duct"].mttr) == (900, 6)


def test_an_unnamed_group_of_one_fibre_gives_its_rates(file):
    group = '<srg id="9" meanTimeToFailInHours="900" meanTimeToRepairInHours="6" links="ab ba"/>'
    substrate = load(file(design(rest=group))).substrate
    details = substrate.group_details[substrate.lower.links[0].group]
    assert (details.mtbf, details.mttr) == (900, 6)
    assert "srg 9" not in substrate.groups


def test_an_uncoupled_layer_stays_a_doubt(file):
    text = design(rest=f'<layer id="3" name="radio">{link("bx", "")}</layer>')
    assert read(file(text))[1] == ["layer radio"]


def test_three_layers_are_refused_until_one_is_left_out(file):
    third = f'<layer id="3" name="VPN">{link("Ac", "")}</layer>'
    coupling = '<layerCouplingDemand lowerLayerDemandId="traffic" upperLayerLinkId="Ac"/>'
    path = file(design(rest=third + coupling))
    with pytest.raises(InputError, match="'layer IP' over 'layer WDM', 'layer VPN' over"):
        read(path)
    dataset, doubts = read(path, "layer VPN")
    assert (pairs(dataset.topology.spans), doubts) == ("AB AC BC", [])


def test_only_the_lower_of_two_layers_can_be_left_out(file):
    path = file(design())
    assert read(path, "layer WDM")[0].lower is None
    assert pairs(read(path, "layer IP")[0].topology.spans) == "AB AC BC"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('currentPath="ab bc"', 'currentPath="ab zz"', "names no link of 'layer WDM': 'zz'"),
        ('lowerLayerDemandId="dAB"', 'lowerLayerDemandId="zz"', "names no demand: 'zz'"),
        ('upperLayerLinkId="AB"', 'upperLayerLinkId="zz"', "names no link: 'zz'"),
        ('upperLayerLinkId="AB"', 'upperLayerLinkId="ab"', "couples a layer to itself"),
    ],
)
def test_a_broken_reference_names_its_line(file, old, new, cause):
    with pytest.raises(InputError, match=rf"net\.n2p, line \d+: .*{cause}"):
        load(file(design().replace(old, new)))
