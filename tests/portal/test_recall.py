from datetime import timedelta
from unittest import mock

import pytest
from django.utils.timezone import localdate

from labcal.equipment.models import Instrument
from labcal.portal.notices import send_notices
from tests.support.laboratory import days_ago
from tests.support.work import run_jobs


@pytest.fixture
def due_in(desk):
    def instrument(days, **fields):
        pk = desk.lab.item(serial=f"DUE({days})", **fields)
        Instrument.objects.filter(pk=pk).update(due_on=days_ago(-days))
        return pk

    return instrument


@pytest.fixture
def recalled(mail_server):
    def mails(in_days=0):
        """Each one's address, and the serial numbers that it lists."""
        mail_server.received.clear()
        with mock.patch("django.utils.timezone.localdate", return_value=localdate() + timedelta(in_days)):
            send_notices()
            run_jobs()
        return {
            mail["To"]: [
                line.split("DUE(")[1].split(")")[0]
                for line in mail.get_content().splitlines()
                if "DUE(" in line
            ]
            for mail in mail_server.received
        }

    return mails


def test_one_mail_to_each_customer_lists_all_that_falls_due(desk, due_in, recalled, outsider, mail_server):
    for days in (45, 30, -5, 61):
        due_in(days)
    due_in(10, customer=outsider.customer_id)
    due_in(11, customer=None)
    desk.book(due_in(12))
    desk.lab.event(due_in(13), "withdrawn", 1)
    assert recalled() == {"customer@example.com": ["-5", "30", "45"], "outsider@example.com": ["10"]}
    assert len(mail_server.received) == 2
    assert sum(mail.get_content().count("(overdue)") for mail in mail_server.received) == 1


def test_the_next_mail_waits_until_one_that_was_not_listed_comes_within_a_month(due_in, recalled):
    for days in (31, 40, 70):
        due_in(days)
    assert [list(recalled(in_days).values()) for in_days in (0, 1, 1, 39, 40)] == [
        *([], [["31", "40"]], [], []),
        [["31", "40", "70"]],
    ]


def test_an_instrument_that_was_sold_while_the_mail_waited_is_not_in_it(desk, due_in, outsider, mail_server):
    sold = due_in(10)
    send_notices()
    desk.staff.post(f"instruments/{sold}/transfer/", customer=outsider.customer_id)
    run_jobs()
    assert mail_server.received == []


def test_one_that_is_overdue_starts_a_recall_for_up_to_a_year(due_in, recalled):
    due_in(-366)
    assert recalled() == {}
    due_in(-365)
    assert [recalled(), recalled()] == [{"customer@example.com": ["-366", "-365"]}, {}]
