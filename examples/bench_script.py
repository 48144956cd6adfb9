"""Reads a multimeter at 10 V and submits its calibration.

    LABCAL_TOKEN=$(labcal token technician) python examples/bench_script.py http://127.0.0.1:8000

It needs pyvisa, pyvisa-sim and requests. For a real meter, open `ResourceManager()` without an argument.
"""

import os
import sys
import uuid
from pathlib import Path
from typing import Any

import pyvisa
import requests
from requests.adapters import HTTPAdapter, Retry

web = requests.Session()
web.headers["Authorization"] = f"Token {os.environ['LABCAL_TOKEN']}"
web.mount("http", HTTPAdapter(max_retries=Retry(5, backoff_factor=1, allowed_methods=None)))


def call(method: str, route: str, body: object = None) -> dict[str, Any]:
    # A retry carries the same key, so it cannot add a reading twice.
    headers = {"Idempotency-Key": str(uuid.uuid4())}
    response = web.request(method, f"{sys.argv[1]}/api/v1/{route}", json=body, headers=headers, timeout=60)
    if not response.ok:
        sys.exit(f"{route}: {response.text}")
    return response.json()


simulation = Path(__file__).with_name("simulated-meter.yaml")
visa = pyvisa.ResourceManager(f"{simulation}@sim")
meter = visa.open_resource("GPIB0::22::INSTR", read_termination="\n", write_termination="\n")
maker, model, serial, _ = meter.query("*IDN?").split(",")

known = call("GET", f"instruments/?q={serial}")["results"]
customer = call("GET", "customers/")["results"][0]["id"]
about = {"customer": customer, "description": "Multimeter", "maker": maker, "model": model, "serial": serial}
item = known[0] if known else call("POST", "instruments/", about)
calibrator = call("GET", "standards/?q=calibrator")["results"][0]

opened = call("POST", "calibrations/", {"instrument": item["id"], "procedure": "direct-comparison"})
calibration = f"calibrations/{opened['id']}/"
conditions = {"conditions.temperature": "23.1", "conditions.humidity": "45"}
call(
    "PATCH",
    calibration,
    {"condition_on_receipt": "Good", "standards.calibrator": calibrator["id"], **conditions},
)
[point] = call("POST", f"{calibration}points/", {"nominal": "10 V", "range": "10 V"})["points"]

meter.write("CONF:VOLT:DC 10")
meter.write("SAMP:COUN 4")
readings = f"calibrations/points/{point}/readings/"
call("POST", readings, {"field": "indication", "values": meter.query("READ?").split(",")})
call("POST", readings, {"field": "resolution", "values": ["10 µV"]})

submitted = call("POST", f"{calibration}submit/")
print(f"Submitted: the error is {submitted['record']['points'][0]['result']['statement']}")
