from django.contrib.admin.apps import SimpleAdminConfig


class PortalAdminConfig(SimpleAdminConfig):
    """`urls` discovers the admin modules, so that workers never load them."""

    default_site = "evacportal.pages.admin_site.PortalAdminSite"
