"""Procedures by key and version. Old versions stay, so that old work recomputes."""

import re
from collections.abc import Iterable, Iterator
from importlib.metadata import entry_points

from procedures.catalog.declaration import FUNCTIONAL_CHECK, Procedure

ENTRY_POINTS = "labcal.procedures"
LONGEST_KEY, LONGEST_VERSION = 80, 20  # as calibrations store them


class CatalogError(Exception):
    """A package's procedures cannot be used."""


def _order(version: str) -> list[tuple[int, str]]:
    """Version 10 comes after version 9."""
    parts = re.findall(r"\d+|[^\W\d]+", version)
    return [(int(part), "") if part.isdecimal() else (-1, part) for part in parts]


class Catalog:
    def __init__(self, procedures: Iterable[Procedure]) -> None:
        self._versions: dict[str, dict[str, Procedure]] = {}
        owners = {FUNCTIONAL_CHECK.key: "every procedure"}
        for procedure in procedures:
            name = f"Procedure “{procedure.key}”, version “{procedure.version}”"
            if not 0 < len(procedure.key) <= LONGEST_KEY or not 0 < len(procedure.version) <= LONGEST_VERSION:
                raise CatalogError(
                    f"{name}: a key has 1 to {LONGEST_KEY} characters, and a version 1 to {LONGEST_VERSION}."
                )
            versions = self._versions.setdefault(procedure.key, {})
            if procedure.version in versions:
                raise CatalogError(f"{name} is declared twice.")
            for measurement in procedure.measurements:
                owner = owners.setdefault(measurement.key, procedure.key)
                if owner != procedure.key:
                    raise CatalogError(f"{name}: the measurement “{measurement.key}” belongs to {owner}.")
            versions[procedure.version] = procedure

    def __contains__(self, key: str) -> bool:
        return key in self._versions

    def find(self, key: str, version: str = "") -> Procedure:
        """Without a version, the latest. Raises KeyError for an unknown key or version."""
        versions = self._versions[key]
        return versions[version or max(versions, key=_order)]

    def latest(self) -> list[Procedure]:
        return [self.find(key) for key in self._versions]


def from_packages() -> Iterator[Procedure]:
    """Each entry point names a Procedure, or a sequence of its versions."""
    for entry in sorted(entry_points(group=ENTRY_POINTS), key=lambda entry: (entry.name, entry.value)):
        try:
            declared = entry.load()
        except Exception as error:
            raise CatalogError(f"The procedures of {entry.value} cannot be loaded: {error!r}.") from error
        for procedure in declared if isinstance(declared, list | tuple) else [declared]:
            if not isinstance(procedure, Procedure):
                raise CatalogError(f"{entry.value} is neither a Procedure nor a sequence of them.")
            yield procedure
