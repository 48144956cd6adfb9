"""As a program: a small laboratory with SUBMITTED calibrations and DRAFTS, each draft of its own technician."""

import json
import sys

import django


def seed(submitted, drafts):
    from labcal.accounts.models import Customer, Laboratory
    from labcal.accounts.tokens import create_token
    from labcal.calibrations.services import review
    from labcal.sample.register import build_register
    from labcal.sample.work import Bench
    from tests.support.cast import PASSWORD, make_user

    Laboratory.objects.create(id=1, name="Sample Laboratory", address="Sampleton")
    manager = make_user("manager", is_manager=True)
    customer = Customer.objects.create(name="Sample Customer")
    register = build_register(manager)
    benches = [
        Bench(make_user(f"technician-{n}", is_technician=True), register, customer)
        for n in range(drafts or 1)
    ]
    waiting = [
        review.submit(actor=benches[0].technician, session=benches[0].inductor()) for _ in range(submitted)
    ]
    return {
        "password": PASSWORD,
        "manager": create_token(actor=manager, name="Test"),
        "submitted": [(session.pk, session.submissions.get().digest) for session in waiting],
        "drafts": [
            (bench.inductor().points.get().pk, create_token(actor=bench.technician, name="Test"))
            for bench in benches[:drafts]
        ],
    }


if __name__ == "__main__":
    django.setup()
    from labcal.operations.serving import migrated

    with migrated():
        print(json.dumps(seed(*map(int, sys.argv[1:]))))
