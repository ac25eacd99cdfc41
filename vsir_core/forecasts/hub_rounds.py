"""Which of a hub's rounds a forecast belongs to, and what the hub calls each of its weeks.

The hubverse schema puts a target date `horizon` weeks after the round's date, so that horizon 0 ends on that date.
Not every hub does, and tasks.json has no field for it. So a hub's convention is one number here, `horizon_zero`: the
days from the round's date to the last day of horizon 0.
"""

from dataclasses import dataclass
from datetime import date, timedelta

from vsir_core.arrays import DAYS_PER_WEEK
from vsir_core.errors import InputError
from vsir_core.forecasts.hub_tasks import HubTask
from vsir_core.settings import Range

# A round can take a forecast if it is dated on the data's last day, or fewer than this many days after.
_ROUND_WINDOW_DAYS = 14
_HORIZON_ZERO = Range("The number of days in --horizon-zero", -366, 366, whole=True)


@dataclass(frozen=True)
class HubRound:
    """One round of a hub.

    Attributes
    ----------
    day
        The round's date. For a round without one, the data's last day stands in.
    horizon_zero_end
        The last day of the week that the hub calls horizon 0.
    tasks
        What the round accepts.
    """

    day: date
    horizon_zero_end: date
    tasks: list[HubTask]

    def horizons(self, task: HubTask, week_ends: list[date]) -> dict[date, int]:
        """Number the weeks as the hub does.

        Parameters
        ----------
        task
            One of the round's tasks.
        week_ends
            The last day of each week that was forecast.

        Returns
        -------
        dict
            The hub's horizon for each of these weeks that the task accepts.
        """
        horizons = {}
        for week_end in week_ends:
            horizon, days_over = divmod((week_end - self.horizon_zero_end).days, DAYS_PER_WEEK)
            if task.horizons and (days_over or horizon not in task.horizons):
                continue
            if not task.end_days or week_end in task.end_days:
                horizons[week_end] = horizon
        return horizons


def choose_round(
    rounds: list[list[HubTask]], last_day: date, week_ends: list[date], horizon_zero: int | None
) -> HubRound:
    """Find the round for a forecast.

    Of those dated within two weeks of the data's last day, one that is still due comes first, then one that takes
    more of the weeks, and then the earlier one.

    Parameters
    ----------
    rounds
        The tasks of each entry of the hub's `rounds`.
    last_day
        The data's last day.
    week_ends
        The last day of each week that was forecast.
    horizon_zero
        The hub's convention, or None to take it from the dates that the hub lists.

    Returns
    -------
    HubRound
        The round, which takes at least one of the weeks.

    Raises
    ------
    InputError
        If there is none, or the convention is not settled, or the given one does not fit the hub's weeks.
    """
    candidates = []
    for tasks in rounds:
        candidates += _rounds_in_window(tasks, last_day, week_ends, horizon_zero)

    def weeks_taken(hub_round: HubRound) -> int:
        return len({week for task in hub_round.tasks for week in hub_round.horizons(task, week_ends)})

    def preference(hub_round: HubRound) -> tuple[bool, int, timedelta]:
        return _is_due_after(hub_round, last_day), weeks_taken(hub_round), last_day - hub_round.day

    candidates = list(filter(weeks_taken, candidates))
    if not candidates:
        raise InputError(
            f"The hub has no round for weeks that end like the data, on {last_day:%A %Y-%m-%d}. Try --as-of."
        )
    return max(candidates, key=preference)


def _round_days(task: HubTask, last_day: date) -> list[date]:
    return task.round_days or [last_day]


def _rounds_in_window(
    tasks: list[HubTask], last_day: date, week_ends: list[date], horizon_zero: int | None
) -> list[HubRound]:
    tasks_by_day: dict[date, list[HubTask]] = {}
    for task in tasks:
        if task.end_days and set(week_ends).isdisjoint(task.end_days):
            continue
        for day in _round_days(task, last_day):
            # The user may have narrowed the round's column to one date. The others still show the convention.
            is_wanted = not task.round_column or str(day) in task.allowed[task.round_column]
            if is_wanted and 0 <= (day - last_day).days < _ROUND_WINDOW_DAYS:
                tasks_by_day.setdefault(day, []).append(task)
    if not tasks_by_day:
        return []

    if not any(task.horizons for task in tasks):
        # The rows name their weeks by date alone.
        return [HubRound(day, last_day, day_tasks) for day, day_tasks in tasks_by_day.items()]

    days_later = _listed_horizon_zero(tasks, last_day) if horizon_zero is None else _HORIZON_ZERO.check(horizon_zero)
    rounds = []
    for day, day_tasks in tasks_by_day.items():
        if days_later is not None and ((day - last_day).days + days_later) % DAYS_PER_WEEK == 0:
            rounds.append(HubRound(day, day + timedelta(days=days_later), day_tasks))
    if rounds:
        return rounds

    if horizon_zero is None:
        problem = "The hub's tasks.json does not settle which week each horizon is."
    else:
        problem = f"With --horizon-zero {horizon_zero}, no week would end on a {last_day:%A} as the data's weeks do."
    is_dated = any(task.round_days for task in tasks)
    raise InputError(f"{problem} {_question(max(tasks_by_day), last_day, is_dated)}")


def _listed_horizon_zero(tasks: list[HubTask], last_day: date) -> int | None:
    """The convention that the hub's lists of dates bear out, or None if they leave it open."""
    listed = {day for task in tasks for day in task.end_days}
    by_schema: set[date] = set()
    for task in tasks:
        for day in _round_days(task, last_day):
            by_schema.update(day + timedelta(weeks=horizon) for horizon in task.horizons)

    if listed:
        shift = min(listed) - min(by_schema)
        if {day + shift for day in by_schema} == listed:
            return shift.days
    if not any(task.round_days for task in tasks):
        return None

    # Lists are often a week too long or too short, so one that matches only in part can confirm the schema's rule
    # but cannot establish another: RespiCast's first listed week would put its horizons a week late.
    if by_schema <= listed or not listed:
        return 0
    if min(listed) == min(by_schema) or max(listed) == max(by_schema):
        return 0
    return None


def _question(round_day: date, last_day: date, is_dated: bool) -> str:
    """Ask for the convention, with the likely answers: the three weeks that end nearest before and after the round."""
    days_since_week_end = (round_day - last_day).days % DAYS_PER_WEEK
    answers = []
    for weeks in (-1, 0, 1):
        days_later = DAYS_PER_WEEK * weeks - days_since_week_end
        answers.append(f"{days_later} for {round_day + timedelta(days=days_later)}")
    which_round = f"the round of {round_day:%A %Y-%m-%d}" if is_dated else "this round"
    return (
        f"In {which_round}, on which day does horizon 0 end, a week before horizon 1? "
        f"See the hub's guide to submissions, and give --horizon-zero {', '.join(answers[:-1])} or {answers[-1]}."
    )


def _is_due_after(hub_round: HubRound, last_day: date) -> bool:
    """Whether the round was still open once the data's last day had passed."""
    due = hub_round.tasks[0].due
    if due is None:
        return True
    if isinstance(due, date):
        return due > last_day
    return (hub_round.day - last_day).days + due > 0
