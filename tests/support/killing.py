"""As a program: issues the first submitted calibration in processes that are killed, each at a later write.

It prints what every death left behind.
"""

import json
import os
import signal
from itertools import count

import django


def issue(session, manager, fatal_write):
    from django.db import connection

    from labcal.certificates.files import content_of
    from labcal.certificates.services import issue_approved

    writes = count(1)

    def die_in_time(execute, sql, *arguments):
        done = execute(sql, *arguments)
        if sql.startswith(("INSERT", "UPDATE")) and next(writes) == fatal_write:
            os.kill(os.getpid(), signal.SIGKILL)
        return done

    with connection.execute_wrapper(die_in_time):
        content_of(issue_approved(manager, session, session.submissions.get().digest, ""), "pdf")


def aftermath(session):
    from labcal.certificates.models import Certificate, Counter, IssuedFile, Snapshot
    from labcal.certificates.verification import faults

    session.refresh_from_db()
    counts = [model.objects.count() for model in (Certificate, Snapshot, IssuedFile)]
    return [session.state, sum(Counter.objects.values_list("last", flat=True)), *counts, *faults()]


if __name__ == "__main__":
    django.setup()
    from django.db import connections

    from labcal.accounts.models import User
    from labcal.calibrations.models import Session

    session = Session.objects.get()
    manager = User.objects.get(is_manager=True)
    aftermaths = []
    fatal_write = 1
    status = None
    while status != 0:
        connections.close_all()
        child = os.fork()
        if child == 0:
            issue(session, manager, fatal_write)
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        assert status in (0, -signal.SIGKILL)
        aftermaths.append(aftermath(session))
        # Once a stage is through, the next process starts with the first write of the following one.
        is_through = len(aftermaths) > 1 and aftermaths[-1] != aftermaths[-2]
        fatal_write = 1 if is_through else fatal_write + 1
    print(json.dumps(aftermaths))
