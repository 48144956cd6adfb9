"""Small DCCs in the manner of other laboratories, built from their parts."""

OHM, VOLT, AMPERE, KELVIN, CELSIUS, HERTZ = (
    f"\\{name}" for name in ("ohm", "volt", "ampere", "kelvin", "degreecelsius", "hertz")
)


def _named(tag, name, inside, ref_type="", more=""):
    typed = f' refType="{ref_type}"' if ref_type else ""
    heading = f"<name><content>{name}</content></name>" if name else ""
    return f"<{tag}{typed}{more}>{heading}{inside}</{tag}>"


def reals(values, unit, U="", k="2", probability="0.95"):
    uncertainty = U and (
        f"<si:expandedUncXMLList><si:uncertaintyXMLList>{U}</si:uncertaintyXMLList>"
        f"<si:coverageFactorXMLList>{k}</si:coverageFactorXMLList>"
        f"<si:coverageProbabilityXMLList>{probability}</si:coverageProbabilityXMLList></si:expandedUncXMLList>"
    )
    return (
        f"<si:realListXMLList><si:valueXMLList>{values}</si:valueXMLList>"
        f"<si:unitXMLList>{unit}</si:unitXMLList>{uncertainty}</si:realListXMLList>"
    )


def column(name, values, unit=OHM, U="", ref="", inside="", **coverage):
    """`ref` is a refType without its `basic_`."""
    return _named("quantity", name, reals(values, unit, U, **coverage) + inside, ref and f"basic_{ref}")


def words(name, listed):
    return _named("quantity", name, f"<charsXMLList>{listed}</charsXMLList>")


def table(*columns, name=""):
    return _named("list", name, "".join(columns))


def result(*columns, name="Results"):
    return _named("result", name, f"<data>{table(*columns)}</data>")


def condition(name, *data, status="", ref=""):
    stated = status and f"<status>{status}</status>"
    return _named("influenceCondition", name, f"{stated}<data>{''.join(data)}</data>", ref and f"basic_{ref}")


def conditions(*stated):
    return f"<influenceConditions>{''.join(stated)}</influenceConditions>" if stated else ""


def measurement(*results, under=(), of_item=""):
    inside = f"{conditions(*under)}<results>{''.join(results)}</results>"
    return _named("measurementResult", "Measurement", inside, more=of_item and f' refId="{of_item}"')


def item(serial, inside="", id="", name="Sample standard"):
    mark = _named("identification", "Serial no.", f"<issuer>manufacturer</issuer><value>{serial}</value>")
    marks = f"<identifications>{mark}</identifications>"
    return _named("item", name, marks + inside, more=id and f' id="{id}"')


def statement(ref_type, inside):
    return _named("statement", "", inside, ref_type)


def certificate(*measurements, items=None, statements=(), core=""):
    return f"""<?xml version="1.0" encoding="utf-8"?>
<digitalCalibrationCertificate xmlns="https://ptb.de/dcc" xmlns:si="https://ptb.de/si" schemaVersion="3.2.1">
  <administrativeData>
    <coreData>
      <uniqueIdentifier>S-7</uniqueIdentifier><endPerformanceDate>2024-01-10</endPerformanceDate>{core}
    </coreData>
    <items>{"".join(items or [item("C-1")])}</items>
    <calibrationLaboratory>{_named("contact", "Sample Institute", "")}</calibrationLaboratory>
    <statements>{"".join(statements)}</statements>
  </administrativeData>
  <measurementResults>{"".join(measurements)}</measurementResults>
</digitalCalibrationCertificate>
""".encode()


def one_table(*columns, name="Results", under=(), **head):
    return certificate(measurement(result(*columns, name=name), under=under), **head)
