"""What the pages offer and ask when a calibration starts."""

from labcal.accounts.models import Authorisation
from labcal.instrument_types.starters import add_starters


def start_page(client, instrument):
    return client.get(f"/equipment/{instrument}/calibrate/")


def test_only_a_start_that_is_no_guess_is_preselected(lab, signed_in, technician, certificate):
    client = signed_in(technician)
    instruments = (lab.item("Box"), lab.item("Meter", **lab.starter("179")), certificate.instrument_id)
    preselected = [
        start_page(client, instrument).context["form"]["start"].value() for instrument in instruments
    ]
    assert preselected == [None, "type-direct-comparison", "repeat"]


def test_a_missing_authorisation_is_named_before_and_after_opening(lab, signed_in, technician, manager):
    Authorisation.objects.filter(procedure="shunt").delete()
    shunt = lab.item("Shunt")
    page = start_page(signed_in(technician), shunt).text
    assert "Current shunts (you are not authorised)" in page
    assert page.count("not authorised") == 1
    address = signed_in(technician).post(f"/equipment/{shunt}/calibrate/", {"start": "shunt"}).url
    remedy = f"Authorisations of {technician}"
    assert [remedy in signed_in(user).get(address).text for user in (manager, technician)] == [True, False]


def test_the_page_says_why_a_type_is_not_offered(lab, signed_in, technician, manager):
    def advice(**names):
        page = start_page(signed_in(technician), lab.item("Meter", **names)).text
        return ["is still a draft" in page, "add its type" in page]

    approved = lab.starter("179")
    add_starters(actor=manager)
    assert advice(**approved) == [False, False]
    assert advice(maker="Keysight", model="34401A") == [True, False]
    assert advice(maker="Sample Maker", model="M-1") == [False, True]
    assert advice(maker="", model="") == [False, False]


def test_the_set_up_asks_only_for_standards_that_can_serve(lab, signed_in, technician):
    client = signed_in(technician)
    lab.at_specification(lab.starter("5520A"))
    meter = lab.item("Meter", **lab.starter("179"))
    address = client.post(f"/equipment/{meter}/calibrate/", {"at_once": ""}).url

    def asked():
        return [name for name in client.get(address).context["form"].fields if name.startswith("standards.")]

    assert asked() == ["standards.calibrator"]
    lab.standard()
    functions = ("AC voltage", "DC current", "DC voltage", "Resistance")
    assert asked() == [
        "standards.calibrator",
        *(f"standards.calibrator.{function}" for function in functions),
    ]


def test_an_unreadable_entry_is_explained_at_its_cell_alone(lab, signed_in, technician):
    lab.at_specification(lab.starter("5520A"))
    client = signed_in(technician)
    address = client.post(
        f"/equipment/{lab.item('Meter', **lab.starter('179'))}/calibrate/", {"at_once": ""}
    ).url
    first = client.get(address).context["state"][0]["url"]
    entry = {"field": "indication", "part": "", "row": 0, "text": "300x", "replaces": None}
    state = client.post(first, entry, content_type="application/json").json()
    assert "not a known unit" in state["cells"][0]["error"]
    assert "not a known unit" not in state["outcome"]


def test_the_grid_says_where_a_summary_was_entered(signed_in, technician, bench):
    pages = [
        signed_in(technician).get(session.get_absolute_url()).text
        for session in (bench.capacitor(), bench.inductor())
    ]
    assert ["entered as a summary" in page for page in pages] == [True, False]
