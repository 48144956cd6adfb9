from django.core.management import call_command

from labcal.accounts.tokens import create_token
from tests.support.cast import PASSWORD


def test_a_script_takes_a_calibration_to_its_certificate(client, technician, manager, register, customer):
    def call(method, route, body, user=technician, **headers):
        headers["Authorization"] = f"Token {create_token(actor=user, name='script')}"
        return getattr(client, method)(f"/api/v1/{route}/", body, "application/json", headers=headers).json()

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


def test_the_schema_is_valid_and_complete(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yaml")
    assert "/api/v1/budgets/" in (tmp_path / "schema.yaml").read_text()
