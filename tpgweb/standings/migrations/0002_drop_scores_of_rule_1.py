"""Sheets and boards follow from the stored runs, so they are dropped; `migrate` then scores them again.

Records, proofs and snapshots stay as they are.
"""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("standings", "0001_initial")]

    operations = [
        migrations.DeleteModel("Sheet"),
        migrations.DeleteModel("Board"),
    ]
