import django.db.models.deletion
from django.db import migrations, models

import tpgweb.database


class Migration(migrations.Migration):
    dependencies = [("standings", "0004_masks")]

    operations = [
        migrations.AddField(
            model_name="shipment",
            name="unreachable",
            field=tpgweb.database.ArrayField(
                columns=4, default=b"", dtype="<i8", help_text="The proven bounds, as in `ShippedFront`."
            ),
            preserve_default=False,
        ),
        migrations.AddField(
            model_name="shipment",
            name="withdrawn",
            field=models.TextField(default="", help_text="Why its proofs no longer count."),
        ),
        migrations.CreateModel(
            name="BoundsRecord",
            fields=[
                (
                    "instance",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="catalog.storedinstance",
                    ),
                ),
                ("items", tpgweb.database.ArrayField(columns=6, dtype="<i8")),
                (
                    "proven",
                    models.JSONField(default=list, help_text="Which of the fronts asp and alb are proven."),
                ),
            ],
        ),
    ]
