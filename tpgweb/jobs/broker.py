"""Talking to the broker, which may be down and may lose messages. No failure here reaches a caller."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from kombu import Connection

from tpgweb.celery import app

logger = logging.getLogger(__name__)


@contextmanager
def _connection() -> Iterator[Connection]:
    with app.connection_for_write() as connection:
        connection.transport_options = connection.transport_options | {"max_retries": 0}
        connection.ensure_connection(max_retries=0)
        yield connection


def send(task: str, argument: str, queue: str) -> bool:
    try:
        with _connection() as connection:
            app.send_task(task, [argument], queue=str(queue), connection=connection, ignore_result=True)
    except Exception as error:
        logger.warning("The broker did not take %s %s: %s", task, argument, error)
        return False
    return True


def waiting(queue: str) -> int | None:
    """The messages in a queue, or None if the broker is down."""
    try:
        with _connection() as connection:
            return int(connection.default_channel.queue_declare(str(queue)).message_count)
    except Exception as error:
        logger.warning("The broker does not answer: %s", error)
        return None
