"""The sample standards, and the published capacitor example in each state."""

import re
import subprocess

import pytest

from labcal.calibrations.services import review
from labcal.certificates.services import approve_and_issue
from labcal.jobs.models import Job
from labcal.jobs.services import run
from labcal.sample.register import build_register
from labcal.sample.work import Bench
from tests.support.cast import PASSWORD

PUBLISHED = "(100.033 ± 0.022) nF, k = 2"


def text_of(pdf):
    """With plain spaces for the blanks that line a table's figures up."""
    printed = subprocess.run(["pdftotext", "-layout", "-", "-"], input=pdf, capture_output=True, check=True)
    return re.sub("[\u00a0\u2003\u2005\u200a]", " ", printed.stdout.decode())


def approve(manager, session):
    return approve_and_issue(
        actor=manager, session=session, digest=session.submissions.first().digest, password=PASSWORD
    )


@pytest.fixture
def register(manager):
    return build_register(manager)


@pytest.fixture
def bench(technician, register, customer):
    return Bench(technician, register, customer)


@pytest.fixture
def draft(bench):
    return bench.capacitor()


@pytest.fixture
def submitted(draft, technician):
    return review.submit(actor=technician, session=draft)


@pytest.fixture
def issue(technician, manager):
    return lambda session: approve(manager, review.submit(actor=technician, session=session))


@pytest.fixture
def certificate(draft, issue):
    return issue(draft)


def run_jobs():
    """A test's transaction never commits, so its jobs wait until they are run by hand."""
    for job in Job.objects.filter(state="waiting").reverse():
        run.call(str(job.pk))
