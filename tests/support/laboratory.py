"""An empty laboratory that a test equips and works in through the API, as a client would.

Instruments and points are known by their ids. Numbers are text, as they would be typed.
"""

import subprocess
from datetime import timedelta
from itertools import count
from textwrap import dedent

import pytest
from django.test import Client
from django.utils import timezone

from labcal.accounts.tokens import create_token
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.services import approve_draft
from labcal.instrument_types.starters import add_starters
from procedures.catalog import PROCEDURES
from tests.support.api import as_file
from tests.support.cast import PASSWORD, make_user

# For the conditions to which a procedure gives no nominal value.
AMBIENT = {"temperature": "23", "humidity": "45", "pressure": "100"}
CHARACTERISTIC_PLACE = ("unit", "up_to", "frequency", "frequency_to")


class Refusal(Exception):
    """The API answered 400."""

    def __init__(self, message, field=""):
        super().__init__(message)
        self.message = message
        self.field = field


class Objected(Refusal):
    """A result was asked of a calibration that has open objections."""

    def __init__(self, objections):
        super().__init__(" ".join(objection["message"] for objection in objections))
        self.codes = [objection["code"] for objection in objections]


def days_ago(days):
    return str(timezone.localdate() - timedelta(days))


def true_value(nominal, value, *, unit="Ω", U="0.0002", k="2", **place):
    """A row of a standard's certificate."""
    return {"states": "value", "unit": unit, "nominal": nominal, "value": value, "U": U, "k": k, **place}


def correction(nominal, value="0", *, unit="V", U="0.00002", k="2", **place):
    """A row of a standard's certificate."""
    return {"states": "correction", "unit": unit, "nominal": nominal, "value": value, "U": U, "k": k, **place}


def dotted(fields):
    """`conditions__temperature` as the API's `conditions.temperature`."""
    return {name.replace("__", "."): value for name, value in fields.items()}


def usual_set_up(procedure):
    """All that a built-in procedure wants recorded, with each condition at its nominal value."""
    if procedure not in PROCEDURES:
        return {}
    declared = PROCEDURES[procedure]
    set_up = {}
    for condition in declared.conditions:
        usual = AMBIENT[condition.name] if condition.nominal is None else condition.nominal
        set_up[f"conditions.{condition.name}"] = str(usual)
    for check in declared.checklist:
        set_up[f"checklist.{check.name}"] = True
    for setting in declared.settings:
        if setting.required:
            set_up[f"settings.{setting.name}"] = setting.example
    if declared.acclimatisation_hours:
        set_up["acclimatisation"] = str(declared.acclimatisation_hours)
    return set_up


class Person:
    """A user's calls to the API. Each gives the answer's JSON, or the bytes of a file."""

    def __init__(self, user):
        self.user = user
        self.id = user.pk
        self.client = Client(headers={"Authorization": f"Token {create_token(actor=user, name='Test')}"})

    def request(self, method, route, body=None):
        """The response itself, whatever its status."""
        send = getattr(self.client, method.lower())
        return send(f"/api/v1/{route}", body, content_type="application/json")

    def _answer(self, method, route, body):
        response = self.request(method, route, body)
        if response.status_code == 400:
            error = response.json()["error"]
            raise Refusal(error["message"], error["field"])
        assert response.status_code < 300, f"{method} {route}: {response.status_code} {response.getvalue()}"
        if response.get("Content-Type") == "application/json":
            return response.json()
        return response.getvalue()

    def get(self, route, /, **query):
        return self._answer("GET", route, query)

    def post(self, route, /, **body):
        return self._answer("POST", route, body)

    def patch(self, route, /, **body):
        return self._answer("PATCH", route, body)

    def delete(self, route):
        return self._answer("DELETE", route, {})


class Lab:
    def __init__(self, manager, technician, customer):
        self.manager = Person(manager)
        self.technician = Person(technician)
        self.customer = customer.pk
        self._numbers = count(1)

    def person(self, username, **roles):
        """Another member of staff, authorised for the built-in procedures."""
        return Person(make_user(username, **roles))

    def standard(self, description="Standard", **fields):
        fields.setdefault("serial", f"N-{next(self._numbers)}")
        return self.manager.post("instruments/", description=description, **fields)["id"]

    def item(self, description="Item", **fields):
        fields.setdefault("customer", self.customer)
        return self.standard(description, **fields)

    def characterise(self, instrument, unit="", **fields):
        """`up_to`, `frequency` and `frequency_to` say where the other fields hold. Gives the instrument."""
        place = {"unit": unit} | {name: fields.pop(name) for name in CHARACTERISTIC_PLACE if name in fields}
        for name, value in fields.items():
            self.manager.post(f"instruments/{instrument}/characteristics/", name=name, value=value, **place)
        return instrument

    def certify(self, standard, values=(), age=100, **fields):
        """Enters a certificate that is `age` days old and valid for a year, and gives it."""
        usual = {
            "number": f"C-{next(self._numbers)}",
            "issuer": "Sample National Institute",
            "calibrated_on": days_ago(age),
            "valid_until": days_ago(age - 365),
        }
        return self.manager.post(f"standards/{standard}/certificates/", values=list(values), **usual | fields)

    def withdraw(self, certificate):
        """Of a standard's certificate."""
        self.manager.post(f"standards/certificates/{certificate['id']}/withdraw/", reason="Entered wrongly")

    def event(self, instrument, kind, age):
        self.manager.post(f"instruments/{instrument}/events/", kind=kind, on=days_ago(age), note="For a test")

    def scope_line(self, quantity, unit, low, high, **fields):
        fields.setdefault("valid_from", days_ago(1000))
        return self.manager.post("scope/", quantity=quantity, unit=unit, low=low, high=high, **fields)

    def meter(self, unit, resolution, **specification):
        """A customer's."""
        return self.characterise(self.item("Meter"), unit, resolution=resolution, **specification)

    def resistor(self, *history, U="0.0002", k="2", **characteristics):
        """Of 100 Ω, with a yearly certificate for each value of `history`. The last is 100 days old."""
        resistor = self.standard("Standard resistor")
        for years, value in reversed(list(enumerate(reversed(history)))):
            self.certify(resistor, [true_value("100", value, U=U, k=k)], age=100 + 365 * years)
        ideal = {"drift_limit": "0", "power_limit": "0", "alpha": "0", "beta": "0"}
        return self.characterise(resistor, **ideal | characteristics)

    def calibrator(self, *values, unit="V", age=100, **characteristics):
        """With `resolution`, it serves as a reference meter."""
        calibrator = self.standard("Calibrator")
        self.certify(calibrator, values, age)
        specification = {"spec_of_reading": "1 ppm", "spec_floor": "0"}
        return self.characterise(calibrator, unit, **specification | characteristics)

    def instrument_type(self, specification, test_points="", **fields):
        """An approved type from CSV text. Gives the maker and model that make an instrument one of it."""
        names = {"maker": "Sample Maker", "model": f"T-{next(self._numbers)}"}
        for key, text in (("specification", specification), ("test_points", test_points)):
            if text:
                fields[key] = as_file(f"{key}.csv", dedent(text).strip().encode())
        created = self.manager.post("types/", **names, **fields)
        self.manager.post(f"types/{created['id']}/approve/")
        return names

    def starter(self, model):
        """The maker and model of one of the types that come with labcal, approved."""
        if not TypeVersion.objects.filter(type__model=model).exists():
            add_starters(actor=self.manager.user)
        version = TypeVersion.objects.get(type__model=model)
        if version.is_draft:
            approve_draft(actor=self.manager.user, draft=version, checked=True)
        return {"maker": version.type.maker, "model": model}

    def at_specification(self, names, **certificate):
        """A standard of this type, whose certificate says that it meets its specification."""
        standard = self.standard(**names)
        self.certify(standard, meets_specification=True, **certificate)
        return standard

    def own_procedure(self, definition):
        """Approves it, authorises the technician for it, and gives its key."""
        usual = {"acclimatisation": "", "conditions": [], "checklist": []}
        own = self.manager.post("procedures/own/", definition=usual | definition)
        self.manager.post(f"procedures/own/{own['id']}/approve/", version=own["version"])
        route = f"people/{self.technician.id}/authorise/"
        self.manager.post(route, procedures=[own["key"]], valid_from=days_ago(1000))
        return own["key"]

    def open(self, item, procedure, standards=None, *, age=0, by=None, opening=None, **set_up):
        """A draft, measured `age` days ago, with a complete set-up. `opening` adds to the first request."""
        technician = by or self.technician
        opened = technician.post("calibrations/", instrument=item, procedure=procedure, **opening or {})
        fields = usual_set_up(procedure)
        fields.update(condition_on_receipt="Good", received_on=days_ago(age + 2), measured_on=days_ago(age))
        for role, standard in (standards or {}).items():
            fields[f"standards.{role}"] = standard
        calibration = Calibration(self, opened["id"], technician)
        calibration.set_up(**fields | dotted(set_up))
        return calibration

    def compare(self, meter, calibrator, **details):
        return self.open(meter, "direct-comparison", {"calibrator": calibrator}, **details)

    def amend(self, certificate, reason="A clerical error"):
        amendment = self.manager.post(f"certificates/{certificate['id']}/amend/", reason=reason)
        return Calibration(self, amendment["id"])

    def file(self, certificate, kind="pdf"):
        """Of an issued certificate: `pdf`, `dcc` or `label`."""
        return self.manager.get(f"certificates/{certificate['id']}/{kind}/")

    def text(self, certificate):
        """What the PDF prints, on one line."""
        command = ["pdftotext", "-layout", "-", "-"]
        printed = subprocess.run(command, input=self.file(certificate), capture_output=True, check=True)
        return " ".join(printed.stdout.decode().split())


class Calibration:
    def __init__(self, lab, pk, technician=None):
        self.lab = lab
        self.id = pk
        self.technician = technician or lab.technician
        self.route = f"calibrations/{pk}/"

    def by(self, person):
        """The same calibration in another person's hands."""
        return Calibration(self.lab, self.id, person)

    def set_up(self, **fields):
        self.technician.patch(self.route, **dotted(fields))

    def add(self, nominal=None, **place):
        if nominal is not None:
            place["nominal"] = nominal
        [point] = self.technician.post(f"{self.route}points/", **dotted(place))["points"]
        return point

    def edit(self, point, **fields):
        self.technician.patch(f"calibrations/points/{point}/", **dotted(fields))
        return point

    def read(self, point, part="", **series):
        """Each field's readings, separated by spaces. Gives the point."""
        route = f"calibrations/points/{point}/readings/"
        for field, readings in series.items():
            self.technician.post(route, field=field, part=part, values=readings.split())
        return point

    def read_cycles(self, point, **columns):
        """A thermal converter's readings at its first level, one for each cycle."""
        for column, readings in columns.items():
            self.read(point, f"{column}.0", cycles=readings)
        return point

    def correct(self, reading, text):
        self.technician.patch(f"calibrations/readings/{reading['id']}/", text=text)

    def indicate(self, nominal, indication, **place):
        """A meter's point, with what it showed."""
        return self.read(self.add(nominal, **place), indication=indication)

    def measure(self, nominal, measured, **place):
        """A source's point, with what the reference meter showed."""
        return self.read(self.add(nominal, measurement="direct-source", **place), measured=measured)

    def as_left(self, point):
        """Gives the point's twin, to measure after the adjustment."""
        return self.technician.post(f"calibrations/points/{point}/as-left/")["id"]

    def read_nominals(self, outcome="pass"):
        """A perfect meter's readings at every point."""
        for point in self.unchecked()["points"]:
            entry = (
                {"outcome": outcome} if point["measurement"] == "check" else {"indication": point["nominal"]}
            )
            self.read(point["id"], **entry)

    def state(self):
        return self.technician.get(self.route)["state"]

    def unchecked(self):
        """The record, whether or not it has objections."""
        return self.technician.get(self.route)["record"]

    def objections(self):
        """The code of each open objection, and whether a manager may accept it."""
        return {(objection["code"], objection["acceptable"]) for objection in self.unchecked()["objections"]}

    def stops(self):
        """The codes of the open objections."""
        return sorted(code for code, _ in self.objections())

    def record(self):
        record = self.unchecked()
        if record["objections"]:
            raise Objected(record["objections"])
        return record

    def point(self, point):
        points = {recorded["id"]: recorded for recorded in self.record()["points"]}
        return points[point]

    def result(self, point):
        return self.point(point)["result"]

    def accept(self, objection, by=None):
        manager = by or self.lab.manager
        manager.post(f"{self.route}accept/", message=objection["message"], reason="Agreed with the customer")

    def accept_departures(self, by=None):
        for objection in self.unchecked()["objections"]:
            if objection["acceptable"]:
                self.accept(objection, by)

    def submit(self):
        """Gives the digest."""
        return self.technician.post(f"{self.route}submit/")["digest"]

    def approve(self, digest, by=None):
        manager = by or self.lab.manager
        return manager.post(f"{self.route}approve/", digest=digest, password=PASSWORD)

    def issue(self):
        """Gives the certificate."""
        return self.approve(self.submit())


@pytest.fixture
def lab(manager, technician, customer):
    return Lab(manager, technician, customer)


def row(result, name):
    """One row of a result's budget."""
    return next(row for row in result["rows"] if row["name"] == name)


def warning_codes(point):
    return {warning["code"] for warning in point["warnings"]}
