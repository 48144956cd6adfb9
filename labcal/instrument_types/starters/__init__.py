"""Four types that come with labcal, as drafts for a laboratory to check and approve."""

from dataclasses import dataclass
from importlib.resources import files

from django.db import transaction

from labcal.accounts.models import DecisionRule, User
from labcal.common.access import MANAGER, require
from labcal.importers.data_sheets import LAYOUTS, rows_in_file
from labcal.instrument_types.models import InstrumentType, TypeVersion, type_key
from labcal.instrument_types.services import Tables, create_type

CAUTION = (
    "These figures came with labcal. None was read from the maker's own data sheet. "
    "Check each against your own copy before you approve this type."
)
_REPOSITORY = "the public repository gtrfrk83/Calibration_Automation"


@dataclass(frozen=True)
class Starter:
    maker: str
    model: str
    description: str
    origin: str
    files: dict[str, str]  # by the key of the table
    decision_rule: str = ""
    limits_to_resolution: bool = False

    def __str__(self) -> str:
        return f"{self.maker} {self.model}"

    @property
    def key(self) -> str:
        return type_key(self.maker, self.model)

    @property
    def has_test_points(self) -> bool:
        return "test_points" in self.files


STARTERS = (
    Starter(
        "Fluke",
        "179",
        "Handheld multimeter",
        f"They are from a transcription of the calibration manual in {_REPOSITORY}. "
        "They give 36 of the 37 limits that the manual prints; the other is taken for a misprint.",
        {"specification": "fluke-179.csv", "test_points": "fluke-179-points.csv"},
        DecisionRule.SIMPLE,
        limits_to_resolution=True,
    ),
    Starter(
        "Fluke",
        "5520A",
        "Multiproduct calibrator",
        f"They are from a transcription of the service manual in {_REPOSITORY}. "
        "Resistance holds for four wires, within 12 hours of zeroing. "
        "They were compared only with 20 printed 90-day DC limits of another model, the 5522A.",
        {"specification": "fluke-5520a.csv", "commands": "fluke-5520a-commands.csv"},
    ),
    Starter(
        "Keysight",
        "34401A",
        "Bench multimeter",
        "DC voltage is from an extract of the data sheet. The other terms and the resolutions are from a "
        "language model's memory. They were compared with the service guide's one-year limits at the 17 test points.",
        {
            "specification": "keysight-34401a.csv",
            "test_points": "keysight-34401a-points.csv",
            "commands": "keysight-34401a-commands.csv",
        },
        DecisionRule.SIMPLE,
    ),
    Starter(
        "Keysight",
        "3458A",
        "Reference multimeter",
        f"They are from a transcription in {_REPOSITORY}, and the resolutions from a language model's memory. "
        "The last term of each accuracy is the maker's traceability. The 1000 V and 1 GΩ ranges are left out. "
        "Only DC voltage was compared, with two other transcriptions.",
        {"specification": "keysight-3458a.csv", "commands": "keysight-3458a-commands.csv"},
        DecisionRule.SIMPLE,
    ),
)


def missing_starters() -> list[Starter]:
    by_key = {starter.key: starter for starter in STARTERS}
    present = set(InstrumentType.objects.filter(key__in=by_key).values_list("key", flat=True))
    return [starter for key, starter in by_key.items() if key not in present]


def add_starters(*, actor: User) -> list[TypeVersion]:
    """Gives the new drafts. A type that the laboratory has already stays as it is."""
    require(actor, MANAGER)
    read = [(starter, _tables_of(starter)) for starter in missing_starters()]
    with transaction.atomic():
        return [_add(actor, starter, tables) for starter, tables in read]


def _tables_of(starter: Starter) -> Tables:
    folder = files(__name__)
    return {
        key: rows_in_file(LAYOUTS[key], folder.joinpath(name).read_bytes())
        for key, name in starter.files.items()
    }


def _add(actor: User, starter: Starter, tables: Tables) -> TypeVersion:
    return create_type(
        actor=actor,
        maker=starter.maker,
        model=starter.model,
        tables=tables,
        is_starter=True,
        description=starter.description,
        origin=f"{CAUTION}\n\n{starter.origin}",
        limits_to_resolution=starter.limits_to_resolution,
        decision_rule=starter.decision_rule,
    )
