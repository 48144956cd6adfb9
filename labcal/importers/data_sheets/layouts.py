"""A type's tables and their columns."""

from dataclasses import dataclass
from typing import NamedTuple

from procedures.references.functions import folded

Cells = dict[str, str]  # text by the name of its column

MOST_ROWS = 2000


class Row(NamedTuple):
    number: int  # as its author sees it: the line of a file, or the row of a grid
    cells: Cells


@dataclass(frozen=True)
class Column:
    name: str
    example: str
    meaning: str
    required: bool = False  # a file must have this heading
    aliases: tuple[str, ...] = ()
    shows_the_mark: bool = True  # false where digits say nothing of the writer's decimal mark


@dataclass(frozen=True)
class Layout:
    key: str
    title: str
    purpose: str
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    def column_headed(self, heading: str) -> str | None:
        wanted = folded(heading).rstrip(":*")
        for column in self.columns:
            if wanted in map(folded, (column.name, *column.aliases)):
                return column.name
        return None


_TERMS = "A sum of terms: % or ppm of reading, % or ppm of range, counts, and a fixed amount."
# A workbook holds 99 % as 0.99, whatever its writer's decimal mark.
_CONFIDENCE = Column(
    "Confidence",
    "99 %",
    "With a probability, or a factor such as k = 2, the limit is normal. Without, it is rectangular.",
    aliases=("Confidence level",),
    shows_the_mark=False,
)


def _words(name: str, example: str, meaning: str, *, required: bool = False) -> Column:
    return Column(name, example, meaning, required, aliases=(f"{name}s",), shows_the_mark=False)


SPECIFICATION = Layout(
    "specification",
    "Specification",
    "Each row is one line of the maker's table of accuracies.",
    (
        _words(
            "Function",
            "DC voltage",
            "What is measured. A type's data sheet may name a new one.",
            required=True,
        ),
        _words("Variant", "4-wire", "Where the maker's figures differ, as for 2-wire, Diode or Type K."),
        _words(
            "Direction", "measure", "Either source or measure. A passive standard is a source.", required=True
        ),
        Column("Range", "10 V", "The name of the range, which “of range” refers to.", required=True),
        Column("From", "0 V", "The lowest level of the row, of either sign. By default 0."),
        Column("To", "12 V", "The highest level. By default the range."),
        Column("Frequency from", "45 Hz", "Empty for DC.", aliases=("Freq from",)),
        Column(
            "Frequency to", "1 kHz", "Where two bands share an edge, the tighter holds.", aliases=("Freq to",)
        ),
        Column("Resolution", "10 µV", "One count."),
        Column("Period", "1 year", "How long after a calibration the row holds. Empty for any period."),
        Column("Accuracy", "20 ppm + 1 µV", f"{_TERMS} A bare % or ppm is of reading.", required=True),
        _CONFIDENCE,
        Column(
            "Temperature", "18 to 28 °C", "Or ±5 K, about the temperature of the instrument's calibration."
        ),
        Column(
            "Per kelvin outside",
            "0.1 × accuracy",
            "Added for each kelvin outside those temperatures. Or terms as under Accuracy.",
            aliases=("Per kelvin", "Temperature coefficient"),
        ),
    ),
)
TEST_POINTS = Layout(
    "test_points",
    "Test points",
    "A calibration that starts from this type has these test points, in this order.",
    (
        _words(
            "Function",
            "DC voltage",
            "One of the specification's, or Check for a functional check.",
            required=True,
        ),
        _words("Variant", "4-wire", "As in the specification."),
        _words("Direction", "measure", "Needed only where the specification has both."),
        Column("Range", "10 V", "Needed unless only one range holds the point."),
        Column("Nominal", "-10 V", "The level, with its unit.", required=True, aliases=("Nominal value",)),
        Column("Frequency", "1 kHz", "Empty for DC."),
        Column("Test level", "10 A", "Such as the current through a shunt."),
        _words(
            "Instruction", "Move the red lead.", "Shown at the point. For a check, what is to be checked."
        ),
    ),
)
FURTHER_TERMS = Layout(
    "further_terms",
    "Further terms",
    "Further terms add such effects as leads, thermal EMFs or a known repeatability to the budgets.",
    (
        _words("Name", "Thermal EMF", "The name of the term in the budget.", required=True),
        _words(
            "Function",
            "DC voltage",
            "The term enters the budget of each point of this function.",
            required=True,
        ),
        _words("Variant", "2-wire", "Empty for every variant."),
        Column("Size", "0.5 µV", _TERMS, required=True),
        _CONFIDENCE,
    ),
)
COMMANDS = Layout(
    "commands",
    "Commands",
    "With commands, “labcal run” can set or read the instrument. Without them, the technician does so by hand.",
    (
        _words(
            "Action",
            "set",
            "One of identify, reset, set, operate, standby, settle, read and errors. Its rows are sent in order.",
            required=True,
        ),
        _words("Function", "DC voltage", "Needed for set. Elsewhere, empty for every function."),
        _words("Variant", "4-wire", "As in the specification."),
        _words("Direction", "source", "Needed for set. Either source or measure."),
        Column("From", "3 A", "The row holds from this level on, in either polarity."),
        Column("Below", "11 A", "The row holds only below this level."),
        _words("Interface", "serial", "One of GPIB, USB, serial and LAN, if the row is for that alone."),
        _words(
            "Command",
            "OUT {level} V",
            "{level}, {range}, {frequency} and {resolution} become plain numbers, in units without a prefix.",
            required=True,
        ),
        _words("Reply", "1", "What a query must answer. For identify, the model, if it is not the type's."),
        Column("Wait", "2 s", "A pause after the command."),
        _words(
            "Terminals", "AUX", "Where the leads go. When this changes, the run waits for the technician."
        ),
        _words(
            "Confirmed by",
            "Manual, page 48",
            "The maker's document, or your own trial. A command without this is marked as unconfirmed.",
        ),
    ),
)
LAYOUTS = {layout.key: layout for layout in (SPECIFICATION, TEST_POINTS, FURTHER_TERMS, COMMANDS)}
