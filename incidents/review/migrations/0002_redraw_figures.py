from django.db import migrations


def mark_as_stale(apps, schema_editor):
    """Some verdicts were corrected. The slow worker draws up again whatever lags behind its trail."""
    judged = apps.get_model("review", "Figures").objects.exclude(met=0, deviated=0, no_evidence=0)
    judged.update(through_seq=0)


class Migration(migrations.Migration):
    dependencies = [("review", "0001_initial")]
    operations = [migrations.RunPython(mark_as_stale, migrations.RunPython.noop)]
