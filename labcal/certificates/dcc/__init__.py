"""A snapshot as a PTB Digital Calibration Certificate 3.3.0."""

from lxml import etree

from labcal.certificates.dcc.administration import administrative_data
from labcal.certificates.dcc.elements import units_outside_si
from labcal.certificates.dcc.measurement import measurement_results
from labcal.certificates.snapshot_data import SnapshotData

ROOT = (
    '<dcc:digitalCalibrationCertificate xmlns:dcc="https://ptb.de/dcc" xmlns:si="https://ptb.de/si"'
    ' schemaVersion="3.3.0">{}{}</dcc:digitalCalibrationCertificate>'
)


def write(data: SnapshotData) -> bytes:
    results = measurement_results(data["calibration"])
    root = etree.fromstring(ROOT.format(administrative_data(data, units_outside_si(results)), results))
    etree.indent(root, space=" ")
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8") + b"\n"
