from django import forms

from generator.formats import Parsed, parse_instance
from leaderboard.advice import Measures


class MeasuresForm(forms.Form):
    tasks = forms.IntegerField(
        label="Tasks (n)", min_value=2, max_value=10_000, help_text="The classes span 15 to 80."
    )
    os = forms.FloatField(
        label="Order strength (OS)",
        min_value=0,
        max_value=1,
        help_text="The share of task pairs that are ordered.",
    )
    tv = forms.FloatField(label="Time variability (TV)", min_value=1, help_text="Longest time ÷ shortest.")
    fr = forms.FloatField(
        label="Frequency ratio (FR)",
        required=False,
        min_value=0,
        max_value=1,
        help_text="Rarest direction or tool ÷ commonest, if any.",
    )

    def measures(self) -> Measures:
        return Measures(*(self.cleaned_data[name] for name in self.fields))


class InstanceForm(forms.Form):
    file = forms.FileField(
        label="Instance file", help_text="JSON, .alb, .IN2, a task table, .mat or GraphML. It is not stored."
    )
    cycle_time = forms.FloatField(required=False, min_value=0, help_text="Only for a file that has none.")

    def instance(self) -> Parsed:
        file = self.cleaned_data["file"]
        return parse_instance(file.read(), file.name, cycle_time=self.cleaned_data["cycle_time"])
