import os
import subprocess
import sys
from pathlib import Path

from labcal.accounts.tokens import create_token
from labcal.calibrations.models import Session
from tests.support.api import as_file
from tests.support.cast import PASSWORD


def test_a_script_takes_a_calibration_to_its_certificate(api, technician, manager, register, customer):
    def call(method, route, body, user=technician, **headers):
        return api(user)(f"{method} {route}/", body, **headers)

    item = call("post", "instruments", {"customer": customer.pk, "description": "Inductor", "serial": "L-1"})
    opened = call("post", "calibrations", {"instrument": item["id"], "procedure": "inductance-chain"})
    session = f"calibrations/{opened['id']}"
    assert (
        call("patch", session, {"conditions.temperature": "warm"})["error"]["field"]
        == "conditions.temperature"
    )
    call("patch", session, {"condition_on_receipt": "Good", "standards.transfer": register["T-100mH"].pk})
    call("patch", session, {"conditions.temperature": 23, "conditions.humidity": "45"})
    [point] = call("post", f"{session}/points", {"nominal": "1 H", "frequency": "1 kHz"})["points"]
    for _retry in range(2):
        call(
            "post",
            f"calibrations/points/{point}/readings",
            {"field": "measured", "values": ["1.000127"]},
            **{"Idempotency-Key": "1"},
        )
    submitted = call("post", f"{session}/submit", {})
    [measured] = submitted["record"]["points"]
    assert (len(measured["readings"]), measured["result"]["statement"]) == (
        1,
        "(1.0001270 ± 0.0000096) H, k = 2",
    )
    assert (
        call("post", f"{session}/approve", {"digest": submitted["digest"], "password": PASSWORD}, manager)[
            "serial"
        ]
        == "L-1"
    )


def test_the_example_script_submits_a_simulated_meters_readings(live_server, technician, register, customer):
    script = Path(__file__).parents[2] / "examples/bench_script.py"
    environment = {
        **os.environ,
        "LABCAL_TOKEN": create_token(actor=technician, name="Bench"),
        "NO_PROXY": "localhost",
    }
    done = subprocess.run(
        [sys.executable, script, live_server.url], env=environment, capture_output=True, text=True
    )
    assert done.stdout == "Submitted: the error is (0.000118 ± 0.000063) V, k = 2\n", done.stderr
    assert Session.objects.get().state == "submitted"


def test_readings_are_imported_corrected_and_excluded(api, technician, bench):
    call, point = api(technician), f"calibrations/points/{bench.inductor().points.get().pk}/"
    log = as_file("log.csv", b"No;L [mH]\n1;1000,1280\n2;1000,9000\n")
    first, _, odd = call(f"POST {point}import/", {"file": log})["readings"]
    correction = f"PATCH calibrations/readings/{first['id']}/"
    call(correction, '{"text": 1.0001260}')
    assert "in the meantime" in call(correction, {"text": "2"})["error"]["message"]
    shown = call(f"POST calibrations/readings/{odd['id']}/exclude/", {"reason": "Door opened"})
    assert shown["data"]["measured"] == {"readings": [1.000126, 1.000128]}
    assert shown["readings"][0]["text"] == "1.0001260"


def test_a_key_serves_one_request_only(api, technician, bench):
    call, key = api(technician), {"Idempotency-Key": "1"}
    line = f"POST calibrations/points/{bench.inductor().points.get().pk}/readings/"
    call(line, {"field": "measured", "values": [1]}, **key)
    assert call(line, {"field": "measured", "values": [2]}, **key)["error"]["field"] == "Idempotency-Key"


def test_a_departure_an_amendment_and_a_withdrawal(api, technician, manager, certificate):
    bench, office = api(technician), api(manager)
    session = (
        f"calibrations/{office(f'POST certificates/{certificate.pk}/amend/', {'reason': 'Hours'})['id']}/"
    )
    [objection] = bench(f"PATCH {session}", {"acclimatisation": "2"})["record"]["objections"]
    departure = {"message": objection["message"], "reason": "Agreed"}
    assert "needs the role" in bench(f"POST {session}accept/", departure)["error"]["message"]
    office(f"POST {session}accept/", departure)
    new = office(
        f"POST {session}approve/", {"digest": bench(f"POST {session}submit/")["digest"], "password": PASSWORD}
    )
    assert office(f"GET certificates/{new['id']}/label/").startswith(b"%PDF")
    office(f"POST certificates/{new['id']}/withdraw/", {"reason": "Wrong item"})
    assert [listed["status"] for listed in office("GET certificates/")["results"]] == [
        "withdrawn",
        "superseded",
    ]
