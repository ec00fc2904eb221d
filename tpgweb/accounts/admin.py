from allauth.account.decorators import secure_admin_login
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from tpgweb.accounts.auth import signed_in
from tpgweb.accounts.models import User
from tpgweb.web.admin_base import ActionsOnlyAdmin

# Staff sign in on the throttled page, like everyone else.
admin.site.login = secure_admin_login(admin.site.login)  # type: ignore[method-assign]
admin.site.site_header = admin.site.site_title = "tpgweb administration"


@admin.register(User)
class UserAdmin(ActionsOnlyAdmin):
    list_display = ("username", "email", "is_active", "is_staff", "date_joined")
    fields = list_display
    list_filter = ["is_active", "is_staff"]
    search_fields = ["username", "email"]
    actions = ["suspend", "reinstate"]

    @admin.action(description="Suspend the selected users")
    def suspend(self, request: HttpRequest, users: QuerySet[User]) -> None:
        count = users.exclude(is_superuser=True).exclude(pk=signed_in(request).pk).update(is_active=False)
        self.message_user(request, f"Users suspended: {count}. You and superusers cannot be suspended here.")

    @admin.action(description="Reinstate the selected users")
    def reinstate(self, request: HttpRequest, users: QuerySet[User]) -> None:
        self.message_user(request, f"Users reinstated: {users.update(is_active=True)}.")
