"""The only Celery tasks. Importing this module registers every app's handlers."""

from django.utils.module_loading import autodiscover_modules

from tpgweb.celery import app
from tpgweb.jobs import runner, service

autodiscover_modules("tasks")

run_job = app.task(name="run_job")(runner.run)
pulse = app.task(name="pulse")(service.record_pulse)
