from django.apps.registry import Apps
from django.db import migrations, models


def mark_the_second_version(apps: Apps, schema_editor: object) -> None:
    """Until now, only its words told that a report of Phase 1 has the second measure."""
    for experiment in apps.get_model("baselines", "Experiment").objects.filter(slug="phase1"):
        if "hypervolume gap" in experiment.report.get("method", ""):
            experiment.version = 2
            experiment.save(update_fields=["version"])


class Migration(migrations.Migration):
    dependencies = [("baselines", "0001_initial")]

    operations = [
        migrations.AddField(
            model_name="experiment",
            name="version",
            field=models.PositiveSmallIntegerField(
                default=1, help_text="Of the way in which the report is made."
            ),
        ),
        migrations.RunPython(mark_the_second_version, migrations.RunPython.noop),
    ]
