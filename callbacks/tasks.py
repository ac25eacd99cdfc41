"""Which work is done in the web worker, and which as a job."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from callbacks.applicability import ApplicabilityRule, applies_always
from callbacks.link_results import LinkResults, PageInputs
from vsir_core.counts.hooks import Keep, Track
from vsir_core.figures.chart import Chart
from vsir_core.serving.jobs import Job
from vsir_core.serving.services import Services

# Up to this many regions times days, a quick method answers within about half a second.
_MAX_QUICK_REGION_DAYS = 100_000
# The outlook looks this far back however short the data is, and costs about as much as that many days.
_OUTLOOK_COST_DAYS = 200

# Says whether a piece of work is slow enough, for this link, to run as a job.
SlownessRule = Callable[[LinkResults], bool]


def never(_results: LinkResults) -> bool:
    """The rule for work that is quick for any link."""
    return False


def always(_results: LinkResults) -> bool:
    """The rule for work that is slow for any link."""
    return True


def method_is_slow(results: LinkResults) -> bool:
    """The rule for estimating R in one region."""
    return results.method.slow


def dataset_is_large(results: LinkResults) -> bool:
    """The rule for work on every region that does not depend on the method."""
    days = max(results.view.estimated_days, _OUTLOOK_COST_DAYS)
    return len(results.view.whole.regions) * days > _MAX_QUICK_REGION_DAYS


def all_regions_are_slow(results: LinkResults) -> bool:
    """The rule for estimating R in every region."""
    return method_is_slow(results) or dataset_is_large(results)


def chosen_regions_are_slow(results: LinkResults) -> bool:
    """The rule for estimating R in the chosen regions."""
    region_days = len(results.view.regions) * results.view.estimated_days
    return method_is_slow(results) or region_days > _MAX_QUICK_REGION_DAYS


class ChartSource(NamedTuple):
    """How to draw a chart for a download, and when that takes a job."""

    draw: Callable[[LinkResults], Chart]
    is_slow: SlownessRule


@dataclass(frozen=True)
class Task:
    """A piece of work on a link's results, which runs as a job when it is slow.

    Attributes
    ----------
    name
        The part of the page that it fills, or the file that it makes. Tasks of one name share their jobs.
    function
        Does the work. If it can be slow, it must be defined at the top level of a module, so that another
        process can find it.
    is_slow
        Says when it runs as a job.
    reads
        The link parameters that its result depends on, or None for all of them. Those that decide what the counts
        are go without saying: the disease, the group, the places, the spikes and the as-of date.
    why_not
        Says why it does not apply to the data on show. That line then stands in place of its part.
    reads_every_disease
        Whether it needs the whole table, and not only the disease on show.
    """

    name: str
    function: Callable[[LinkResults], Any]
    is_slow: SlownessRule = never
    reads: tuple[str, ...] | None = None
    why_not: ApplicabilityRule = applies_always
    reads_every_disease: bool = False

    def result(self, services: Services, results: LinkResults) -> Any:
        """Do the work here and now. Identical requests share one result, even if they come at the same time."""
        inputs = results.inputs
        work = partial(self.function, results)
        return services.cache.keep_once(("task", self.name, inputs.key), inputs.dataset, work, inputs.dataset_id)

    def job(self, services: Services, results: LinkResults) -> Job:
        """This task as a job for the link of `results`. It starts when its result is asked for."""
        inputs = results.inputs if self.reads is None else results.inputs_with_only(self.reads)
        if not self.reads_every_disease:
            inputs = replace(inputs, table=None)
        work = partial(_run_in_job, self.function, inputs)
        return Job(services.queue, (self.name, inputs.key), work, inputs.dataset_id)


def _run_in_job(function: Callable[[LinkResults], Any], inputs: PageInputs, keep: Keep, track: Track) -> Any:
    return function(LinkResults(inputs, keep, track))
