import os
import re

import pytest
import requests
import schemathesis
from django.core.management import call_command
from django.db import transaction
from django.test import Client
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from labcal.accounts.models import User
from labcal.accounts.tokens import create_token

EXAMPLES = int(os.environ.get("LABCAL_SCHEMA_EXAMPLES", "6"))


def test_the_schema_is_valid_and_complete(db, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yaml")
    assert "/api/v1/budgets/" in (tmp_path / "schema.yaml").read_text()


def test_the_reference_works_offline(browse, laboratory):
    page, hosts = browse(), set()
    page.on("request", lambda request: hosts.update(re.findall(r"^https?://([^/:]+)", request.url)))
    page.goto("/api/v1/docs/")
    page.get_by_text(
        "Change the set-up"
    ).wait_for()  # near the top: a long list is drawn only where it is in view
    assert hosts == {"localhost"}


@pytest.mark.filterwarnings("ignore")
def test_schemathesis_finds_no_server_error(addresses, colleague, customer_user):
    """On real records, as someone who holds every role. Each call is undone, so all meet the same records."""
    User.objects.filter(pk=colleague.pk).update(is_manager=True, is_administrator=True)
    client, failures, statuses = Client(raise_request_exception=False), [], set()
    schema = schemathesis.openapi.from_dict(client.get("/api/v1/schema/?format=json").json())
    for described in schema.get_all_operations():
        operation = described.ok()
        name = operation.definition.raw["operationId"].partition("_")[2]
        token = create_token(actor=customer_user if name == "your_instruments" else colleague, name="Test")

        @settings(
            max_examples=EXAMPLES,
            derandomize=True,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(st.one_of(operation.as_strategy(generation_mode=mode) for mode in GenerationMode))
        def call(address, token, case):
            parts = case.as_transport_kwargs(base_url="http://testserver")
            sent = requests.Request(
                **{**parts, "url": f"http://testserver{address}", "headers": {}}
            ).prepare()
            with transaction.atomic():
                response = client.generic(
                    sent.method,
                    sent.path_url,
                    sent.body or "",
                    "application/json",
                    headers={"Authorization": f"Token {token}"},
                )
                transaction.set_rollback(True)
            statuses.add(response.status_code)
            if response.status_code >= 500:
                failures.append((sent.method, sent.path_url, sent.body, response.exc_info[1]))

        call(addresses[f"api:{name}"], token)
    assert not failures
    assert {200, 201, 204, 400} <= statuses
    assert not statuses & {401, 429}
