"""Readers for the field's topologies and workloads."""

from svne_framework import hookimpl
from svne_framework.readers import Reader

from .request_folders import VineYard, YuEmbed

__all__: list[str] = []


@hookimpl
def svne_readers() -> list[type[Reader]]:
    return [VineYard, YuEmbed]
