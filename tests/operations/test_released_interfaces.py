"""What a release offered to scripts may grow, but none of it may go, move or become required."""

import json
from dataclasses import make_dataclass
from enum import StrEnum
from pathlib import Path

import pytest

from tests.support import interfaces
from tests.support.interfaces import breaks, describe

RELEASES = sorted((Path(__file__).parent / "released").glob("*.interfaces.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name.split(".")[0])


@each_release
@pytest.mark.parametrize("section", interfaces.LISTED)
def test_released_routes_and_commands_still_hold(db, release, section):
    released = json.loads(release.read_text())[section]
    assert released
    assert breaks(released, interfaces.LISTED[section]()) == []


@each_release
def test_released_python_names_still_hold(release):
    released = json.loads(release.read_text())["python"]
    assert released
    assert breaks(released, interfaces.python_names(released)) == []


def changes(released, present):
    return [sentence.removeprefix("f: ") for sentence in breaks({"f": released}, {"f": present})]


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b=1, *, c, d=1, **more: None, []),
        (lambda a, b=1, e=1, *, f=1, c=1, d=1, **others: None, []),
        (lambda a, *, c, d=1, **more: None, ["b is gone"]),
        (lambda x, b=1, *, c, d=1, **more: None, ["a is gone", "x is now required"]),
        (lambda b=1, a=1, *, c, d=1, **more: None, ["its parameters have moved"]),
        (lambda a, e=1, b=1, *, c, d=1, **more: None, ["its parameters have moved"]),
        (lambda a, *, b=1, c, d=1, **more: None, ["its parameters have moved"]),
        (lambda a, /, b=1, *, c, d=1, **more: None, ["its parameters have moved"]),
        (lambda a, b, *, c, d=1, **more: None, ["b is now required"]),
        (lambda a, b=1, *, c, d=1, e, **more: None, ["e is now required"]),
        (lambda a, b=1, *, c, d=1: None, ["its ** parameter is gone"]),
        ("a constant", ["it can no longer be called"]),
    ],
)
def test_a_function_may_only_gain_optional_parameters(function, expected):
    released = describe(lambda a, b=1, *, c, d=1, **more: None)
    assert changes(released, describe(function)) == expected


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        (["value", "u", ("dof", float, 1.0)], []),
        (["u", "value"], ["its parameters have moved"]),
        (["value", "u", "dof"], ["dof is now required"]),
    ],
)
def test_a_dataclass_may_only_gain_fields_with_defaults(fields, expected):
    released = describe(make_dataclass("Trend", ["value", "u"]))
    assert changes(released, describe(make_dataclass("Trend", fields))) == expected


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"note": False, "serial": False, "file": False, "file.name": True}, []),
        ({"serial": True}, ["note is gone"]),
        ({"serial": True, "note": True}, ["note is now required"]),
        ({"serial": True, "note": False, "maker": True}, ["maker is now required"]),
    ],
)
def test_a_request_may_only_gain_optional_keys(keys, expected):
    assert changes({"keys": {"serial": True, "note": False}}, {"keys": keys}) == expected


def test_an_enums_member_keeps_its_value():
    released = StrEnum("Stage", {"AS_FOUND": "as-found"})
    present = StrEnum("Stage", {"AS_FOUND": "found"})
    assert changes(describe(released.AS_FOUND), describe(present.AS_FOUND)) == ["its value has changed"]


@pytest.mark.parametrize(
    "name", ["procedures.absent:trend", "procedures.drift:absent", "procedures.drift:Trend.absent"]
)
def test_a_name_that_cannot_be_imported_is_gone(name):
    assert breaks({name: {}}, interfaces.python_names([name])) == [f"{name} is gone"]
