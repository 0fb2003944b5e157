from django.contrib import admin
from django.urls import include, path

admin.autodiscover()

api = [
    path("", include("incidents.api")),  # First, since routes are tried in order and it has the orders.
    path("", include("evacportal.accounts.api")),
    path("", include("evacportal.rosters.api")),
    path("", include("sops.api")),
    path("", include("hardware.api")),
    path("", include("incidents.api.accountability")),
    path("", include("incidents.review.api")),
    path("", include("incidents.cad.api")),
]

urlpatterns = [
    path("api/v1/", include((api, "api"))),
    path("", include("incidents.console.urls")),
    path("", include("incidents.urls")),
    path("", include("incidents.review.urls")),
    path("", include("sops.urls")),
    path("", include("hardware.urls")),
    path("", include("evacportal.audit.urls")),
    path("", include("evacportal.accounts.urls")),
    path("", include("evacportal.rosters.urls")),
    path("", include("evacportal.operations.urls")),
    path("", include("evacportal.api.urls")),
    path("admin/", admin.site.urls),
]
