from django.db import migrations, models

from generator.formats import json_format

MEASURES = {
    "chain_share": models.FloatField,
    "bottlenecks": models.PositiveIntegerField,
    "mean_predecessors": models.FloatField,
    "depth": models.PositiveIntegerField,
    "divergence": models.FloatField,
    "convergence": models.FloatField,
}


def measure(apps, schema_editor):  # type: ignore[no-untyped-def]
    rows = apps.get_model("catalog", "StoredInstance")._base_manager
    for key in list(rows.values_list("id", flat=True)):
        row = rows.filter(id=key)
        structure = json_format.loads(row.values_list("document", flat=True).get()).structure
        row.update(**{name: getattr(structure, name) for name in MEASURES})


class Migration(migrations.Migration):
    dependencies = [("catalog", "0003_difficulty")]

    operations = [
        migrations.AlterField(
            "storedinstance", "difficulty_class", models.CharField(blank=True, max_length=20)
        ),
        *(
            migrations.AddField("storedinstance", name, field(default=0), preserve_default=False)
            for name, field in MEASURES.items()
        ),
        migrations.RunPython(measure, migrations.RunPython.noop),
    ]
