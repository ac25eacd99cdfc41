"""What the sidebar offers for the open dataset."""

from collections import defaultdict
from typing import Any

from callbacks.results import Results


def props(results: Results) -> dict[str, dict[str, Any]]:
    whole, opened = results.view.whole, results.opened
    other_names = defaultdict(list)
    for alias, region in whole.aliases.items():
        other_names[region].append(alias)
    regions = sorted(whole.regions, key=str.casefold)
    options = [
        {"label": name, "value": name, "search": " ".join([name, *other_names[name]])}
        for name in (*whole.groups, *regions)
    ]
    return {
        "region-list": {"options": options},
        "method-note": {"children": results.method.note},
        # Not a component: assets/controls.js fills the lists of datasets, regions and days from it.
        "dataset": {
            "offered": results.datasets.offered(),
            "upload": {"id": opened.id, "label": opened.label} if opened.upload else None,
            "unread": opened.dataset is None,
            "regions": regions,
            "start": whole.start,
            "days": whole.days,
        },
    }
