from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from tpgweb.entries import changing
from tpgweb.submissions.models import Entry, Submission
from tpgweb.web.admin_base import ActionsOnlyAdmin


@admin.register(Entry)
class EntryAdmin(ActionsOnlyAdmin):
    list_display = ["algorithm", "version", "track", "owner", "visibility", "hidden", "created_at"]
    list_select_related = ["owner"]
    list_filter = ["hidden", "visibility", "track"]
    search_fields = ["algorithm", "owner__username"]
    actions = ["hide", "show"]

    @admin.action(description="Hide the selected entries")
    def hide(self, request: HttpRequest, chosen: QuerySet[Entry]) -> None:
        for entry in chosen:
            changing.set_hidden(entry, True)
        self.message_user(request, "The boards are now as they would be without them.")

    @admin.action(description="Stop hiding the selected entries")
    def show(self, request: HttpRequest, chosen: QuerySet[Entry]) -> None:
        for entry in chosen:
            changing.set_hidden(entry, False)
        self.message_user(request, "Those that are public count on the boards again.")


@admin.register(Submission)
class SubmissionAdmin(ActionsOnlyAdmin):
    list_display = ["filename", "algorithm", "owner", "status", "size", "created_at"]
    list_select_related = ["owner", "job"]
    search_fields = ["id", "algorithm", "owner__username"]
