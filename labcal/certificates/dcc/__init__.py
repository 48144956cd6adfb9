"""A snapshot as a PTB Digital Calibration Certificate 3.3.0."""

from lxml.etree import tostring

from labcal.certificates.dcc.administration import administrative_data
from labcal.certificates.dcc.elements import DCC
from labcal.certificates.dcc.measurement import measurement_results
from labcal.certificates.snapshots import Data


def write(data: Data) -> bytes:
    results = measurement_results(data["calibration"])
    units = [unit.text or "" for unit in results.iterfind(".//{*}unit")]
    root = DCC.digitalCalibrationCertificate(administrative_data(data, units), results, schemaVersion="3.3.0")
    return tostring(root, xml_declaration=True, encoding="UTF-8", pretty_print=True)
