"""The loss of a capacitor or an inductor, as a second result of a substitution."""

from dataclasses import replace

from procedures.catalog.declaration import Field, Further, Kind, Model, ModelRequest, Origin, When
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, row, within_limit
from procedures.gum import RequestError
from procedures.gum.units import compatible

# By the option's choice, which also starts the names of the fields.
RESULTS = {
    "loss_tangent": Further("D", "Loss tangent", "", is_certified=True),
    "series_resistance": Further("R_s", "Series resistance", "Ω", is_certified=True),
}
OPTION = Field(
    "loss",
    "Second result",
    Kind.CHOICE,
    unit="",
    origin=Origin.OPTION,
    default="none",
    choices=(("none", "None"), *((choice, further.label) for choice, further in RESULTS.items())),
    sentences=(
        ("none", ""),
        ("loss_tangent", "The loss tangent was found by the same substitution."),
        ("series_resistance", "The series resistance was found by the same substitution."),
    ),
    help="For capacitors and inductors. The reference's certificate must state it too.",
)


def _fields(choice: str) -> tuple[Field, ...]:
    label = RESULTS[choice].label
    unit = RESULTS[choice].unit
    when = When("loss", (choice,))
    return (
        Field(f"{choice}_measured", f"{label} of the reference", Kind.SERIES, unit, fewest=2, when=when),
        Field(f"{choice}_item", f"{label} of the item", Kind.SERIES, unit, fewest=2, when=when),
        Field(
            f"{choice}_reference",
            f"{label} of the reference, as certified",
            Kind.INPUT,
            unit,
            Origin.REGISTER,
            role="reference",
            figure=Figure.CERTIFIED,
            when=when,
            certified_as=label,
        ),
        Field(
            f"{choice}_resolution", f"{label}: resolution", unit=unit, minimum=0, when=when, is_setting=True
        ),
        Field(
            f"{choice}_limit",
            f"{label}: limit of the comparison",
            unit=unit,
            minimum=0,
            when=when,
            is_setting=True,
            help="The limit of the bridge's error between item and reference. Include the effects of drift and"
            " temperature on their losses.",
        ),
    )


FIELDS = (OPTION, *(field for choice in RESULTS for field in _fields(choice)))


def with_loss(model: Model, data: Data, unit: str) -> Model:
    choice = data.get("loss", "none")
    if choice == "none":
        return model
    if not (compatible(unit, "F") or compatible(unit, "H")):
        raise RequestError("loss", "Only a capacitor or an inductor has a loss to measure. Choose “None”.")
    further = RESULTS[choice]
    resolution = within_limit(data[f"{choice}_resolution"] / 2)
    described = {
        "loss_item": (data[f"{choice}_item"], "Item on the bridge", "item"),
        "loss_measured": (data[f"{choice}_measured"], "Reference on the bridge", "measured"),
        "loss_reference": (data[f"{choice}_reference"], "Certified value of the reference", "reference"),
        "d_res_item": (resolution, "Resolution, item", "resolution"),
        "d_res_ref": (resolution, "Resolution, reference", "resolution"),
        "d_comparison": (within_limit(data[f"{choice}_limit"]), "Limit of the comparison", "limit"),
    }
    inputs = {
        name: row(entry, label, f"{choice}_{field}", further.unit)
        for name, (entry, label, field) in described.items()
    }
    equation = "(loss_item + d_res_item) - (loss_measured + d_res_ref) + loss_reference + d_comparison"
    request: ModelRequest = {
        **model.request,
        "model": f"{model.request['model']}; {further.name} = {equation}",
        "unit": "",
        "outputs": {"X": unit, further.name: further.unit},
        "inputs": model.request["inputs"] | inputs,
    }
    return replace(model, request=request)
