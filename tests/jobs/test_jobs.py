from unittest import mock

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from labcal.certificates import signing
from labcal.jobs import services
from labcal.jobs.models import Job, State


@pytest.fixture
def much_later(django_capture_on_commit_callbacks):
    def wait():
        Job.objects.update(due_at=timezone.now())
        with django_capture_on_commit_callbacks(execute=True):
            services.resume_overdue()
        return Job.objects.get()

    return wait


def test_a_failed_render_is_shown_and_tried_again(certificate, much_later, signed_in, manager):
    with mock.patch.object(signing, "seal", side_effect=OSError("The disk is full")):
        assert much_later().state_label == "Will try again"
    assert "The disk is full" in signed_in(manager).get(certificate.get_absolute_url()).text
    assert not certificate.files.exists()
    assert (much_later().state, certificate.files.count()) == (State.DONE, 2)


def test_a_job_that_keeps_failing_stops_until_someone_asks(certificate, much_later, signed_in, manager):
    with mock.patch.object(signing, "current_key", side_effect=OSError):
        tries = [much_later().tries for _ in range(services.MOST_TRIES + 1)]
    job = Job.objects.get()
    assert (tries[-2:], job.state) == ([services.MOST_TRIES] * 2, State.FAILED)
    signed_in(manager).post(f"{job.get_absolute_url()}try-again/")
    assert much_later().state == State.DONE


def test_the_job_of_a_dead_worker_is_taken_up(certificate, much_later):
    Job.objects.update(state=State.RUNNING, tries=1)
    assert much_later().error == "The worker stopped."
    assert much_later().state == State.DONE


def test_the_page_follows_the_progress(browse, customer_user):
    job = Job.objects.create(title="Sample", owner=customer_user, arguments={}, state=State.RUNNING, total=4)
    page = browse(customer_user)
    page.goto(job.get_absolute_url())
    Job.objects.update(done=3)
    expect(page.locator("progress")).to_have_attribute("value", "3")
