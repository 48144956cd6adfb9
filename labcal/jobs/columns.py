from labcal.common.lists import Column
from labcal.jobs.models import Job

JOBS: list[Column[Job]] = [
    Column("Job", "title", link=True),
    Column("Started", "created_at"),
    Column("By", "owner"),
    Column("Progress", lambda job: f"{job.done} of {job.total}", css="number"),
    Column("Tries", "tries", css="number"),
    Column("State", "state_label", badge=lambda job: job.state_tone),
    Column("Cause", "error"),
]
