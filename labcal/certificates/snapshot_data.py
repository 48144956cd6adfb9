"""The parts of a snapshot, as JSON. `snapshots` builds and reads them."""

from collections.abc import Mapping, Sequence
from typing import NotRequired, TypedDict

from labcal.calibrations.record import Record


class LaboratoryData(TypedDict):
    name: str
    address: str
    contact: str
    country: str
    accreditation: str
    paper_size: str
    logo: str  # a picture in Base64


class WordingData(TypedDict):
    """The fields of a `wording.Wording`."""

    language: str
    decimal_mark: str
    phrases: Mapping[str, str]


class DesignData(TypedDict):
    """The fields of a `layouts.Design`."""

    notation: str
    columns: Sequence[str]
    sections: Sequence[str]
    cover_text: str
    closing_text: str
    colour: str
    mark: str


class Change(TypedDict):
    """One thing that an amendment prints differently."""

    what: str  # an English phrase of the certificate
    which: str  # the point or the standard, where there are several
    before: str
    now: str


class Amendment(TypedDict):
    replaces: str  # a certificate's number
    changes: list[Change]


class DraftData(TypedDict):
    """All that a certificate prints before it is approved."""

    format: int
    laboratory: LaboratoryData
    wording: WordingData
    layout: DesignData
    calibration: Record
    amendment: NotRequired[Amendment]


class Approval(TypedDict):
    """What issuing adds to the draft."""

    number: str
    sequence: int
    issued_on: str
    approved_by: str
    meaning: str
    verify_url: str


class SnapshotData(DraftData, Approval):
    """An issued certificate in the present shape, whichever format it is stored in."""


class StoredAmendment(TypedDict):
    replaces: str
    changes: Sequence[Change | str]  # format 1 has a sentence for each


class StoredSnapshot(Approval):
    """A snapshot as it stands in the database, in any format."""

    format: int
    laboratory: LaboratoryData
    wording: NotRequired[WordingData]  # format 1 lacks it
    layout: NotRequired[DesignData]  # formats 1 and 2 lack it
    calibration: object  # `calibrations.upgrade` makes a Record of it
    amendment: NotRequired[StoredAmendment]
