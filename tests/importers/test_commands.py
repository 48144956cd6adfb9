import io
import json
import os

import pytest
from django.core.management import call_command
from openpyxl import Workbook

from labcal.certificates.files import content_of

LOGS = {
    "preamble and counter": (
        b"Sample logger\r\nStart,2020-01-01\r\n\r\nNo,Reading\r\n1,1.0001\r\n2,1.0002\r\n3,1.0003\r\n"
    ),
    "decimal commas": "Nr;Wartość [V]\n1;1,0001\n2;1,0002\n3;1,0003\n".encode("cp1250"),
    "UTF-16": "Reading\n1.0001\n1.0002\n1.0003\n".encode("utf-16"),
    "SCPI with an overload": b"+1.0001E+00,+9.9E+37,+1.0002E+00,+1.0003E+00\n",
}


def run(command, content, tmp_path, capsys):
    (tmp_path / "file").write_bytes(content)
    capsys.readouterr()
    call_command(command, str(tmp_path / "file"), "--json")
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize("kind", LOGS)
def test_a_log_gives_its_readings(kind, tmp_path, capsys):
    answer = run("readings", LOGS[kind], tmp_path, capsys)
    assert (answer["n"], answer["mean"], answer["s"]) == pytest.approx((3, 1.0002, 0.0001))


def test_our_own_pdf_reads_back_as_a_dcc(certificate, tmp_path, capsys):
    answer = run("read_dcc", content_of(certificate, "pdf"), tmp_path, capsys)
    [result] = answer["results"]
    assert (answer["number"], answer["serial"]) == (certificate.number, certificate.instrument.serial)
    assert (result["value"], result["U"], result["k"], result["unit"]) == (100.033, 0.022, 2, "nF")


def test_a_mixture_names_the_option_that_settles_it(tmp_path, capsys):
    (file := tmp_path / "file").write_bytes(b"1.5 VDC\n1.7 VDC\n0.1 VAC\n")
    with pytest.raises(SystemExit, match="2"):
        call_command("readings", str(file))
    assert "(option --only)" in capsys.readouterr().err
    call_command("readings", str(file), "--only", "DC", "--json")
    assert json.loads(capsys.readouterr().out)["mean"] == 1.6


def test_one_channel_of_an_unheaded_scan(tmp_path, capsys):
    (file := tmp_path / "file").write_bytes(b"1,1.51\n2,1.52\n1,1.53\n2,1.56\n")
    call_command("readings", str(file), "--only", "2", "--json")
    assert json.loads(capsys.readouterr().out)["mean"] == 1.54


def test_a_workbook_opens_where_there_is_no_resource_module(tmp_path, monkeypatch, capsys):
    (tmp_path / "resource.py").write_text("raise ImportError('as on Windows')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    book, file = Workbook(), io.BytesIO()
    book.active.append([1.5])
    book.save(file)
    assert run("readings", file.getvalue(), tmp_path, capsys)["mean"] == 1.5
