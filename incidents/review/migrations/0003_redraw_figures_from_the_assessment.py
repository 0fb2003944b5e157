from importlib import import_module

from django.db import migrations

mark_as_stale = import_module("incidents.review.migrations.0002_redraw_figures").mark_as_stale


class Migration(migrations.Migration):
    dependencies = [("review", "0002_redraw_figures")]
    operations = [migrations.RunPython(mark_as_stale, migrations.RunPython.noop)]
