"""Which work is done in the web worker, and which as a job."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from callbacks.link_results import LinkResults, Scene
from vsir_core.counts.hooks import Keep, Track
from vsir_core.serving.jobs import Job
from vsir_core.serving.services import Services

# Up to this many regions times days, a quick method answers within about half a second.
QUICK_CELLS = 100_000
# The outlook looks this far back however short the data is, and costs about as much as that many days.
_OUTLOOK_DAYS = 200

Rule = Callable[[LinkResults], bool]


def never(_: LinkResults) -> bool:
    return False


def always(_: LinkResults) -> bool:
    return True


def dataset_is_large(results: LinkResults) -> bool:
    return len(results.view.whole.regions) * max(results.view.days, _OUTLOOK_DAYS) > QUICK_CELLS


def all_are_slow(results: LinkResults) -> bool:
    return results.method.slow or dataset_is_large(results)


def chosen_are_slow(results: LinkResults) -> bool:
    return results.method.slow or len(results.view.regions) * results.view.days > QUICK_CELLS


def _in_job(function: Callable[[LinkResults], Any], scene: Scene, keep: Keep, track: Track) -> Any:
    return function(LinkResults(scene, keep, track))


@dataclass(frozen=True)
class Task:
    """`function` must be defined at the top of its module, so that another process can find it."""

    name: str
    function: Callable[[LinkResults], Any]
    is_slow: Rule = never
    reads: tuple[str, ...] | None = None  # the link parameters that matter, if only some do

    def job(self, services: Services, results: LinkResults) -> Job:
        scene = results.scene if self.reads is None else results.scene_with_only(self.reads)
        return Job(services.queue, (self.name, scene.key), partial(_in_job, self.function, scene))
