"""Computing what the dashboard opens with, before anyone asks."""

from contextlib import suppress

from callbacks.link_results import results_for
from callbacks.tasks import all_regions_are_slow
from vsir_core.errors import InputError
from vsir_core.reports.words.headlines import headline
from vsir_core.serving.services import Services


def prepare(services: Services) -> None:
    """Put the findings and the status table of the bare address in the cache, unless they take a job."""
    # The page will say what is wrong with the data.
    with suppress(InputError):
        results = results_for(services, {"search": ""})
        if results and not all_regions_are_slow(results):
            headline(results.situation)
