"""A certification authority with time stamps and revocation data, by certomancer on loopback."""

import threading
from contextlib import contextmanager
from datetime import timedelta
from wsgiref.simple_server import WSGIRequestHandler, make_server

from certomancer.integrations.animator import Animator, AnimatorArchStore
from certomancer.registry import ArchLabel, CertLabel, CertomancerConfig
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.utils import timezone

NAMES = ("root", "seal", "stolen", "stamps")


class Quiet(WSGIRequestHandler):
    def log_message(self, *_):
        pass


def _architecture():
    now = timezone.now()
    validity = {
        "valid-from": (now - timedelta(1)).isoformat(),
        "valid-to": (now + timedelta(365)).isoformat(),
    }

    def certificate(usage, *extensions):
        key_usage = {
            "id": "key_usage",
            "critical": True,
            "smart-value": {"schema": "key-usage", "params": usage},
        }
        return {"issuer": "root", "validity": validity, "extensions": [key_usage, *extensions]}

    is_authority = {"id": "basic_constraints", "critical": True, "value": {"ca": True}}
    for_stamps = {"id": "extended_key_usage", "critical": True, "value": ["time_stamping"]}
    revoked_in = {
        "id": "crl_distribution_points",
        "smart-value": {"schema": "crl-dist-url", "params": {"crl-repo-names": ["root"]}},
    }
    return {
        "keyset": "sample",
        "entities": {name: {"common-name": f"Sample {name}"} for name in NAMES},
        "certs": {
            "root": certificate(["key_cert_sign", "crl_sign"], is_authority),
            "seal": certificate(["digital_signature", "non_repudiation"], revoked_in),
            "stolen": {
                **certificate(["digital_signature"], revoked_in),
                "revocation": {"revoked-since": (now - timedelta(2)).isoformat(), "reason": "key_compromise"},
            },
            "stamps": certificate(["digital_signature"], for_stamps, revoked_in),
        },
        "services": {
            "crl-repo": {
                "root": {"for-issuer": "root", "signing-key": "root", "simulated-update-schedule": "P30D"}
            },
            "time-stamping": {"stamps": {"signing-cert": "stamps", "certs-to-embed": ["root"]}},
        },
    }


class Authority:
    def __init__(self, folder, address):
        for name in NAMES:
            pem = ec.generate_private_key(ec.SECP256R1()).private_bytes(
                serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
            )
            (folder / f"{name}.pem").write_bytes(pem)
        config = {
            "keysets": {"sample": {"keys": {name: {"path": f"{name}.pem"} for name in NAMES}}},
            "pki-architectures": {"sample": _architecture()},
        }
        configured = CertomancerConfig(config, str(folder), external_url_prefix=address)
        self._architecture = configured.get_pki_arch(ArchLabel("sample"))
        self._animator = Animator(AnimatorArchStore(configured.pki_archs), with_web_ui=False)
        self.root = self._architecture.get_cert(CertLabel("root"))
        self.key = self._architecture.package_pkcs12(CertLabel("seal"))
        self.revoked_key = self._architecture.package_pkcs12(CertLabel("stolen"))
        self.time_stamps = f"{address}/sample/tsa/stamps"
        self.down = set()  # of "tsa" and "crls"

    def __call__(self, environ, start_response):
        if self.down & set(environ["PATH_INFO"].split("/")):
            start_response("503 Service Unavailable", [])
            return [b""]
        return self._animator(environ, start_response)


@contextmanager
def running_authority(folder):
    with make_server("127.0.0.1", 0, None, handler_class=Quiet) as server:
        authority = Authority(folder, f"http://127.0.0.1:{server.server_port}")
        server.set_app(authority)
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield authority
        finally:
            server.shutdown()
