from dataclasses import replace
from importlib.metadata import EntryPoint

import pytest

from procedures.catalog import _EARLIER, PROCEDURES, installed, registry
from procedures.catalog.registry import Catalog, CatalogError

SHUNT = PROCEDURES["shunt"]


def test_every_released_version_is_found_and_the_latest_is_offered():
    assert installed().latest() == list(PROCEDURES.values())
    for key, latest in (("substitution", 3), ("direct-comparison", 3), ("ohmmeter", 2), ("power-sensor", 2)):
        versions = [str(number) for number in range(1, latest + 1)]
        assert [installed().find(key, version).version for version in (*versions, "")] == [
            *versions,
            versions[-1],
        ]


@pytest.mark.parametrize(
    "versions", [["9", "10"], ["1.9", "1.10"], ["1", "1.0"], ["2a", "2b"], ["1.rc", "1.0"]]
)
def test_the_latest_version_goes_by_its_numbers(versions):
    for ordered in (versions, versions[::-1]):
        catalog = Catalog(replace(SHUNT, version=version) for version in ordered)
        assert [procedure.version for procedure in catalog.latest()] == [versions[1]]
        assert catalog.find("shunt", versions[0]).version == versions[0]


def test_a_version_that_is_not_there_is_never_replaced_by_another():
    catalog = Catalog([SHUNT])
    assert ("shunt" in catalog, "other" in catalog) == (True, False)
    with pytest.raises(KeyError):
        catalog.find("shunt", "2")


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (SHUNT, "^Procedure “shunt”, version “1” is declared twice.$"),
        (replace(SHUNT, key="other"), "the measurement “shunt” belongs to shunt.$"),
        (
            replace(SHUNT, key="other", measurements=(replace(SHUNT.measurements[0], key="check"),)),
            "belongs to every procedure.$",
        ),
        *(
            (replace(SHUNT, **wrong), "a key has 1 to 80 characters")
            for wrong in ({"key": ""}, {"key": "k" * 81}, {"version": ""}, {"version": "1" * 21})
        ),
    ],
)
def test_procedures_that_clash_are_refused(other, cause):
    assert Catalog(
        [replace(SHUNT, key="k" * 80, version="1" * 20), replace(SHUNT, key="k", measurements=())]
    ).find("k")
    with pytest.raises(CatalogError, match=cause):
        Catalog([SHUNT, other])


def from_entry_points(monkeypatch, *values):
    entries = [
        EntryPoint(f"name-{9 - number}", value, "labcal.procedures") for number, value in enumerate(values)
    ]
    monkeypatch.setattr(
        registry, "entry_points", lambda group: entries if group == "labcal.procedures" else []
    )
    return list(registry.from_packages())


def test_an_entry_point_names_a_procedure_or_several(monkeypatch):
    loaded = from_entry_points(
        monkeypatch, "procedures.catalog.shunt:PROCEDURE", "procedures.catalog:_EARLIER"
    )
    assert [procedure.key for procedure in loaded] == [*(earlier.key for earlier in _EARLIER), "shunt"]


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("no_such_package:X", "of no_such_package:X cannot be loaded"),
        ("math:pi", "math:pi is neither a Procedure"),
    ],
)
def test_a_package_that_is_broken_is_named(monkeypatch, value, cause):
    with pytest.raises(CatalogError, match=cause):
        from_entry_points(monkeypatch, value)
