"""The Celery app: on Redis where REDIS_URL is set, and otherwise on a folder."""

import os

from celery import Celery, signals
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tpgweb.settings")
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")

SOFT_LIMIT = settings.JOB_SECONDS
HARD_LIMIT = SOFT_LIMIT + max(2, SOFT_LIMIT // 10)
BROKER_FOLDER = settings.DATA_DIR / "broker"

app = Celery("tpgweb", include=["tpgweb.jobs.tasks"])
app.conf.update(
    task_acks_late=True,
    task_ignore_result=True,
    task_soft_time_limit=SOFT_LIMIT,
    task_time_limit=HARD_LIMIT,
    # The sweep sends again what could not be sent, so no request waits for a broker that is down.
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_channel_error_retry=True,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_remote_control=False,
    worker_max_memory_per_child=1_000_000,
)
if settings.REDIS_URL:
    app.conf.update(
        broker_url=settings.REDIS_URL,
        broker_transport_options={
            "visibility_timeout": 2 * HARD_LIMIT,
            "socket_connect_timeout": 2,
            "socket_timeout": 10,
            "interval_max": 4,
        },
        worker_prefetch_multiplier=1,
    )
else:
    app.conf.update(
        broker_url="filesystem://localhost",
        broker_transport="tpgweb.jobs.folder_broker:Transport",
        broker_transport_options={
            "data_folder_in": str(BROKER_FOLDER / "messages"),
            "data_folder_out": str(BROKER_FOLDER / "messages"),
            "control_folder": str(BROKER_FOLDER / "control"),
            "polling_interval": 0.1,
        },
        # On this broker a worker whose prefetch is full stalls for 2 s, and no other worker shares its queue.
        worker_prefetch_multiplier=0,
    )


@signals.setup_logging.connect
def _keep_djangos_logging(**_: object) -> None:
    """Celery leaves logging alone when this signal has a receiver."""
