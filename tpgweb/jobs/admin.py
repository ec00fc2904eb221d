from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from tpgweb.jobs import service
from tpgweb.jobs.models import Job
from tpgweb.web.admin_base import ActionsOnlyAdmin


@admin.register(Job)
class JobAdmin(ActionsOnlyAdmin):
    list_display = ["id", "kind", "subject", "status", "tries", "created_at", "error"]
    list_filter = ["status", "kind"]
    search_fields = ["id", "subject"]
    ordering = ["-created_at"]
    actions = ["retry", "cancel"]

    @admin.action(description="Retry the selected failed jobs")
    def retry(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        self.message_user(request, f"Jobs queued again: {service.retry(jobs)}.")

    @admin.action(description="Cancel the selected jobs that wait or run")
    def cancel(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        self.message_user(request, f"Jobs cancelled: {service.cancel(jobs)}.")
