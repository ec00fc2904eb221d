"""Every log line carries the id of the job that wrote it."""

import logging
from contextvars import ContextVar

current_job: ContextVar[str] = ContextVar("current_job", default="-")


class JobFilter(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.job = getattr(record, "job", current_job.get())
        return True
