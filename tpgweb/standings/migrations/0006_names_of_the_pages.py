import django.db.models.deletion
from django.db import migrations, models


def _instance(related_name: str) -> models.OneToOneField:
    return models.OneToOneField(
        on_delete=django.db.models.deletion.PROTECT,
        primary_key=True,
        related_name=related_name,
        serialize=False,
        to="catalog.storedinstance",
    )


class Migration(migrations.Migration):
    dependencies = [("standings", "0005_bounds")]

    operations = [
        migrations.RenameModel("Sheet", "BestKnownFront"),
        migrations.RenameModel("TrackSheet", "TrackScores"),
        migrations.RenameModel("Shipment", "StoredShippedFront"),
        migrations.RenameModel("Mask", "HiddenName"),
        migrations.AlterField("BestKnownFront", "instance", _instance("sheet")),
        migrations.AlterField("StoredShippedFront", "instance", _instance("shipment")),
    ]
