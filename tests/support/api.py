import base64

import pytest

from labcal.accounts.tokens import create_token


def as_file(name, content):
    return {"name": name, "content": base64.b64encode(content).decode()}


@pytest.fixture
def api(client):
    """`api(user)("POST customers/", body)` gives the answer's JSON."""

    def caller(user):
        token = create_token(actor=user, name="Test")

        def call(line, body=None, **headers):
            method, route = line.split()
            headers["Authorization"] = f"Token {token}"
            send = getattr(client, method.lower())
            response = send(f"/api/v1/{route}", body, content_type="application/json", headers=headers)
            return response.json() if response.get("Content-Type") == "application/json" else response.content

        return call

    return caller
