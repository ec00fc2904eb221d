"""Where the names of earlier releases are now. Of the modules in a row, the first that has a name stands."""

# Modules that no longer exist.
MOVED = {
    "generator.formats.columns": "generator.formats._tasks.columns",
    "generator.formats.leftovers": "generator.formats._tasks.leftovers",
    "generator.formats.roles": "generator.formats._roles.roles",
    "generator.formats.sheets": "generator.formats._tasks.sheets",
    "generator.formats.task_lists": "generator.formats._roles.task_lists",
    "generator.formats.task_table": "generator.formats._tasks.task_table",
    "generator.interchange": "_tpg_old_names.interchange generator._interchange",
    "leaderboard.results.array_file": "leaderboard.results._layouts.array_file",
    "leaderboard.results.assignments": "leaderboard.results._layouts.assignments",
    "leaderboard.results.header": "leaderboard.results._layouts.header",
    "leaderboard.results.json_file": "leaderboard.results._layouts.json_file",
    "leaderboard.results.json_scanner": "leaderboard.results._layouts.json_scanner",
    "leaderboard.results.matrix_file": "leaderboard.results._layouts.matrix_file",
    "leaderboard.results.run_marks": "leaderboard.results._layouts.run_marks",
    "leaderboard.results.table_file": "leaderboard.results._layouts.table_file",
    "tpgweb.accounts.api": "tpgweb.profiles.api _tpg_old_names.schemas",
    "tpgweb.accounts.quotas": "tpgweb.submissions.quotas",
    "tpgweb.accounts.service": "tpgweb.profiles.service",
    "tpgweb.accounts.views": "tpgweb.profiles.views",
    "tpgweb.catalog.publishing": "tpgweb.hosting.publishing tpgweb.catalog.archives",
    "tpgweb.client": "leaderboard.client",
    "tpgweb.comparison.rows": "leaderboard._comparison",
    "tpgweb.entries.scoring": "tpgweb.entries._upload",
    "tpgweb.moved": "_tpg_old_names.finder",
    "tpgweb.standings.admin": "tpgweb.citation.admin",
    "tpgweb.standings.advice": "tpgweb.advice.service",
    "tpgweb.standings.api": "",
    "tpgweb.standings.api.routes": (
        "tpgweb.boards.api tpgweb.boards.schemas tpgweb.comparison.api "
        "tpgweb.advice.api tpgweb.records.api tpgweb.citation.api "
        "_tpg_old_names.schemas"
    ),
    "tpgweb.standings.api.schemas": (
        "tpgweb.boards.api tpgweb.boards.schemas tpgweb.comparison.api "
        "tpgweb.advice.api tpgweb.records.api tpgweb.citation.api "
        "_tpg_old_names.schemas"
    ),
    "tpgweb.standings.boards": "tpgweb.standings.tallying _tpg_old_names.standings",
    "tpgweb.standings.charts": (
        "tpgweb.boards.charts tpgweb.comparison.charts tpgweb.records.charts tpgweb.boards.rows"
    ),
    "tpgweb.standings.citation": ("tpgweb.citation.snapshots tpgweb.boards.exports _tpg_old_names.standings"),
    "tpgweb.standings.comparison": "tpgweb.comparison.service",
    "tpgweb.standings.crediting": "_tpg_old_names.standings tpgweb.standings._records",
    "tpgweb.standings.difficulty": "_tpg_old_names.standings tpgweb.standings._difficulty",
    "tpgweb.standings.drafting": "_tpg_old_names.standings tpgweb.standings._rescoring",
    "tpgweb.standings.forms": "tpgweb.advice.forms",
    "tpgweb.standings.leaderboards": "tpgweb.boards.leaderboards",
    "tpgweb.standings.placings": "tpgweb.boards.placings",
    "tpgweb.standings.presenting": "tpgweb.web.presenting",
    "tpgweb.standings.records": "tpgweb.records.service",
    "tpgweb.standings.sheets": "_tpg_old_names.standings tpgweb.standings._scoring",
    "tpgweb.standings.suitability": "tpgweb.boards.suitability",
    "tpgweb.standings.updating": (
        "_tpg_old_names.standings tpgweb.standings._updating tpgweb.standings._rescoring"
    ),
    "tpgweb.standings.views": "",
    "tpgweb.standings.views.boards": "tpgweb.boards.views tpgweb.citation.views",
    "tpgweb.standings.views.caching": "tpgweb.boards.caching",
    "tpgweb.standings.views.choosing": "tpgweb.comparison.views tpgweb.advice.views",
    "tpgweb.standings.views.instances": "tpgweb.records.views",
    "tpgweb.submissions.admin": "tpgweb.entries.admin",
    "tpgweb.submissions.api": "tpgweb.entries.api _tpg_old_names.schemas",
    "tpgweb.submissions.checking": "tpgweb.entries.checking",
    "tpgweb.submissions.entries": (
        "tpgweb.entries.changing tpgweb.submissions.finding tpgweb.submissions.storing "
        "tpgweb.submissions.models _tpg_old_names.standings"
    ),
    "tpgweb.submissions.tasks": "tpgweb.entries.tasks",
    "tpgweb.submissions.uploads": "tpgweb.submissions.accepting tpgweb.entries.scoring",
    "tpgweb.submissions.views": "tpgweb.entries.views",
    "tpgweb.web.templatetags.boards": "tpgweb.boards.templatetags.boards",
    "tpgweb.web.views": "tpgweb.pages.views tpgweb.manual.views",
}

# Modules that still exist, but have lost some names.
REDUCED = {
    "tpgweb.boards.leaderboards": "leaderboard._rows",
    "tpgweb.boards.rows": "leaderboard._rows",
    "tpgweb.advice.api": "_tpg_old_names.schemas",
    "tpgweb.baselines.planning": "_tpg_old_names.proof_jobs",
    "tpgweb.baselines.tasks": "_tpg_old_names.proof_jobs",
    "tpgweb.boards.schemas": "_tpg_old_names.schemas",
    "tpgweb.catalog.api": "_tpg_old_names.schemas",
    "tpgweb.comparison.api": "_tpg_old_names.schemas",
    "tpgweb.entries.api": "_tpg_old_names.schemas",
    "tpgweb.entries.changing": "_tpg_old_names.standings",
    "tpgweb.records.api": "_tpg_old_names.schemas",
    "tpgweb.standings.models": "_tpg_old_names.standings",
    "tpgweb.standings.reuse": "_tpg_old_names.standings tpgweb.standings._set_aside",
    "tpgweb.standings.upgrading": "_tpg_old_names.standings",
    "tpgweb.trials.api": "_tpg_old_names.schemas",
    "tpgweb.web.routing": "_tpg_old_names.schemas",
}
