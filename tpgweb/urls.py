from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from tpgweb.accounts import views as accounts
from tpgweb.api import api
from tpgweb.baselines import views as baselines
from tpgweb.catalog import views as catalog
from tpgweb.hosting import health
from tpgweb.standings.views import boards, choosing, instances
from tpgweb.submissions import views as submissions
from tpgweb.web import assets, errors
from tpgweb.web import views as web

urlpatterns = [
    path("", web.home, name="home"),
    path("scoring/", web.scoring, name="scoring"),
    path("sets/", catalog.sets, name="sets"),
    path("sets/<slug:slug>/", catalog.instances, name="set"),
    path("instances/", catalog.instances, name="instances"),
    path("instances/<str:name>/", instances.instance, name="instance"),
    path("generate/", catalog.generate, name="generate"),
    path("generations/<uuid:generation_id>/", catalog.generation, name="generation"),
    path("generations/<uuid:generation_id>/<int:number>/", catalog.generated_instance, name="generated"),
    path("submit/", submissions.submit, name="submit"),
    path("check/", submissions.check, name="check"),
    path("submissions/<uuid:submission_id>/", submissions.submission, name="submission"),
    path("entries/<int:entry_id>/", submissions.entry, name="entry"),
    path("entries/<int:entry_id>/edit/", submissions.edit_entry, name="edit_entry"),
    path("entries/<int:entry_id>/publish/", submissions.publish_entry, name="publish_entry"),
    path("entries/<int:entry_id>/withdraw/", submissions.withdraw_entry, name="withdraw_entry"),
    path("entries/<int:entry_id>/delete/", submissions.delete_entry, name="delete_entry"),
    path("leaderboard/", boards.leaderboard, name="leaderboard"),
    path("leaderboard/lead/", boards.lead, name="lead"),
    path("leaderboard/cite/", boards.cite, name="cite"),
    path("snapshots/<slug:snapshot_id>/", boards.snapshot, name="snapshot"),
    path("map/", boards.suitability_map, name="map"),
    path("compare/", choosing.compare, name="compare"),
    path("advice/", choosing.advise, name="advice"),
    path("experiments/", baselines.experiments, name="experiments"),
    path("account/", accounts.account, name="account"),
    path("account/tokens/<int:token_id>/revoke/", accounts.revoke_token, name="revoke_token"),
    path("account/export/", accounts.export, name="export_account"),
    path("account/delete/", accounts.delete, name="delete_account"),
    path("accounts/", include("allauth.urls")),
    path("admin/", admin.site.urls),
    path("api/v1/", RedirectView.as_view(url="/api/v1/docs")),
    path("api/v1/", api.urls),
    path("assets/plotly.min.js", assets.plotly, name="plotly"),
    path("healthz", health.healthz, name="healthz"),
]

handler400 = errors.bad_request
handler404 = errors.not_found
handler500 = errors.server_error
