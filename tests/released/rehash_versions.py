"""Run in a child: each version's hash, worked out afresh from its content as this code reads it."""

from sops.models import Version


def main():
    return {version.pk: version.content.hash for version in Version.objects.all()}
