"""How a set is cited, by people and by search engines."""

from tpgweb.catalog.models import InstanceSet
from tpgweb.web.text import bibtex_entry, for_latex

AUTHOR = "The tpgweb developers"
# The curated sets are a part of the project, and have its licence.
_OWN_LICENCE, _OWN_LICENCE_URL = "MIT", "https://spdx.org/licenses/MIT"


def licence(instance_set: InstanceSet) -> str:
    """Empty if whoever imported the set named none."""
    return _OWN_LICENCE if instance_set.is_curated else instance_set.licence


def bibtex(instance_set: InstanceSet, url: str) -> str:
    title = f"tpgweb instance set {instance_set.slug}, version {instance_set.version}"
    credit = [f"Data: {for_latex(instance_set.credit)}"] if instance_set.credit else []
    fields = {
        "author": f"{{{AUTHOR}}}",
        "title": f"{{{for_latex(title)}}}",
        "year": str(instance_set.published_at.year),
        "url": url,
        "howpublished": for_latex(url),
        "note": ". ".join([*credit, f"Set checksum {instance_set.checksum}"]),
    }
    return bibtex_entry(f"tpgweb-{instance_set.slug}", fields)


def dataset(instance_set: InstanceSet, url: str, download_url: str) -> dict[str, object]:
    """The set as a Dataset of schema.org."""
    is_curated = instance_set.is_curated
    about = f"{instance_set.size} instances of assembly sequence planning and assembly line balancing."
    known = {
        "@context": "https://schema.org/",
        "@type": "Dataset",
        "name": f"tpgweb {instance_set.slug}: {instance_set.title}",
        "description": f"{about} {instance_set.description}".strip(),
        "url": url,
        "version": instance_set.version,
        "datePublished": instance_set.published_at.date().isoformat(),
        "isAccessibleForFree": True,
        "license": _OWN_LICENCE_URL if is_curated else instance_set.licence,
        "creator": {"@type": "Organization", "name": AUTHOR} if is_curated else None,
        "creditText": instance_set.credit,
        "distribution": {
            "@type": "DataDownload",
            "encodingFormat": "application/zip",
            "contentUrl": download_url,
            "sha256": instance_set.archive_sha256,
        },
    }
    return {name: value for name, value in known.items() if value}
