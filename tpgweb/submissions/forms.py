from typing import Any

from django import forms
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import URLValidator

from leaderboard.tracks import OPEN, STANDARD
from tpgweb.accounts.models import User
from tpgweb.submissions import names


def _validate_printable(text: str) -> None:
    if not text.isprintable():
        raise ValidationError("Use one line of visible characters.")


def _link(label: str) -> forms.CharField:
    validator = URLValidator(
        ["http", "https"], message="Give an address that starts with http:// or https://."
    )
    return forms.CharField(
        label=label,
        required=False,
        max_length=300,
        validators=[validator, _validate_printable],
        widget=forms.URLInput,
    )


class DescriptionForm(forms.Form):
    description = forms.CharField(required=False, max_length=2000, widget=forms.Textarea({"rows": 3}))
    paper_url = _link("Link to the paper")
    code_url = _link("Link to the code")

    def clean_description(self) -> str:
        text = self.cleaned_data["description"]
        if not "".join(text.split()).isprintable():
            raise ValidationError("Use visible characters only.")
        return text


class ResultsForm(forms.Form):
    file = forms.FileField(
        label="Results file", max_length=200, help_text="CSV, JSON, zip, xlsx, .mat, .npy or .npz."
    )

    def clean_file(self) -> Any:
        file, limit = self.cleaned_data["file"], settings.UPLOAD_LIMITS["upload_bytes"]
        if file.size > limit:
            raise ValidationError(
                f"An upload is at most {limit / settings.MEGABYTE:g} MB. Zip it, or send it in parts."
            )
        return file


class CheckForm(ResultsForm):
    track = forms.ChoiceField(
        required=False,
        initial=STANDARD.name,
        choices=[
            (
                STANDARD.name,
                f"Standard: up to {STANDARD.max_runs} runs of {STANDARD.max_evaluations:,} evaluations",
            ),
            (OPEN.name, f"Open: up to {OPEN.max_runs} runs, any budget"),
        ],
        help_text="You declare that your runs kept to the track's budget; the site cannot check it.",
    )

    def clean_track(self) -> str:
        return self.cleaned_data["track"] or STANDARD.name


class SubmissionForm(DescriptionForm, CheckForm):
    algorithm = forms.CharField(
        max_length=60, validators=[_validate_printable], help_text="Its name on the boards."
    )
    version = forms.CharField(
        required=False,
        max_length=30,
        initial="1",
        validators=[_validate_printable],
        help_text="The same name, version and track add to one entry.",
    )
    visibility = forms.ChoiceField(
        required=False,
        choices=[
            ("", "Public if new; an existing entry stays as it is"),
            ("private", "Private: only I see where it would rank"),
            ("public", "Public, also if the entry was private or withdrawn"),
        ],
    )
    idempotency_key = forms.CharField(
        required=False, max_length=100, validators=[_validate_printable], widget=forms.HiddenInput
    )

    field_order = [
        "file",
        "algorithm",
        "version",
        "track",
        "visibility",
        "paper_url",
        "code_url",
        "description",
    ]

    def __init__(self, *args: Any, owner: User | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.owner = owner

    def clean_algorithm(self) -> str:
        name = self.cleaned_data["algorithm"]
        # Whoever used a name before it was reserved may go on using it.
        if names.is_reserved(name) and not (self.owner and self.owner.entries.filter(algorithm__iexact=name)):
            raise ValidationError(
                f"That is the name of one of the site's baselines. Choose another, such as “My {name}”."
            )
        return name

    def clean_version(self) -> str:
        return self.cleaned_data["version"] or "1"
