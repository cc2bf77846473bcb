"""Readers for the field's topologies and workloads, and real networks by name."""

import click

from svne_framework import hookimpl
from svne_framework.readers import Reader

from .alevin import Alevin
from .csv_topology import CsvTables
from .generators import Brite, GtItm
from .gml import Gml
from .graphml import GraphMl
from .named import TopoHub, networks
from .net2plan import Net2Plan
from .node_link import NodeLink
from .pyntm import PyNtm
from .repetita import Repetita
from .request_folders import ThreeResources, VineYard, YuEmbed
from .rocketfuel import Rocketfuel
from .sndlib import SndlibNative, SndlibXml
from .virne import Virne

__all__: list[str] = []


@hookimpl
def svne_readers() -> list[type[Reader]]:
    # Those with the surest marks are asked first.
    return [
        TopoHub,
        Virne,
        GraphMl,
        Alevin,
        Net2Plan,
        SndlibXml,
        NodeLink,
        SndlibNative,
        Repetita,
        PyNtm,
        Brite,
        GtItm,
        Gml,
        VineYard,
        YuEmbed,
        ThreeResources,
        CsvTables,
        Rocketfuel,
    ]


@hookimpl
def svne_commands() -> list[click.Command]:
    return [networks]
