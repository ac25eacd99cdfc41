"""What each kind of scenario does to a region's rates. Days are indices into those of the course."""

from dataclasses import dataclass, replace

import numpy as np

from vsir_core.arrays import Array, Mask
from vsir_core.forecasts.scenarios.course import Course


@dataclass(frozen=True)
class ChangedCourse:
    """A region's course under a scenario.

    Attributes
    ----------
    course
        The course with the scenario's rates.
    first_day
        The first day on which they differ from the fitted ones.
    beta_error
        The relative standard error that the change gives beta; 0 if it brings none of its own.
    """

    course: Course
    first_day: int
    beta_error: float = 0


def _from_day(course: Course, first_day: int) -> Mask:
    return np.arange(len(course.beta)) >= first_day


def with_removal_rates(course: Course, source: Course, recovery_floor: float) -> ChangedCourse:
    """Change the rates of recovery and death after the last report.

    Parameters
    ----------
    course
        The region's fitted course.
    source
        The course whose latest rates to take, which may be the same one.
    recovery_floor
        The least recovery rate per day.

    Returns
    -------
    ChangedCourse
        Its past is unchanged.
    """
    first_day = course.last + 1
    ahead = _from_day(course, first_day)
    recovery = np.where(ahead, max(source.recovery[-1], recovery_floor), course.recovery)
    death = np.where(ahead, source.death[-1], course.death)
    return ChangedCourse(replace(course, recovery=recovery, death=death), first_day)


def with_contact_factor(course: Course, first_day: int, factor: float) -> ChangedCourse:
    """Multiply the infection rate from a day on.

    Parameters
    ----------
    course
        The region's fitted course.
    first_day
        The day of the change, past or future.
    factor
        What beta is multiplied by.

    Returns
    -------
    ChangedCourse
        Only its beta differs.
    """
    beta = np.where(_from_day(course, first_day), factor * course.beta, course.beta)
    return ChangedCourse(replace(course, beta=beta), first_day)


def with_travel_stopped(course: Course, first_day: int, share_from_origin: Array) -> ChangedCourse:
    """Stop the imported cases from one origin from a day on.

    Parameters
    ----------
    course
        The region's fitted course.
    first_day
        The day on which travel stops, past or future.
    share_from_origin
        The share of each day's imports that comes from that origin.

    Returns
    -------
    ChangedCourse
        Only its arrivals differ.
    """
    share_stopped = np.where(_from_day(course, first_day), share_from_origin, 0)
    return ChangedCourse(replace(course, arrivals=(1 - share_stopped) * course.arrivals), first_day)


def with_response_of(course: Course, day: int, reference: Course, reference_day: int) -> ChangedCourse:
    """Let the infection rate follow the relative changes of another region's (Chen 2020).

    Parameters
    ----------
    course
        The region's fitted course.
    day
        The last day on which it keeps its own beta.
    reference
        The course to follow. After its last report, its last rate is held.
    reference_day
        The reference's day that corresponds to `day`. Its beta must then be positive.

    Returns
    -------
    ChangedCourse
        Its error in beta is that of the two rates on those days, unless a region follows itself.
    """
    followed_days = np.minimum(reference_day + np.arange(len(course.beta) - day), reference.last)
    followed_beta = course.beta[day] * reference.beta[followed_days] / reference.beta[reference_day]
    changed = replace(course, beta=np.r_[course.beta[:day], followed_beta])
    if reference is course:
        return ChangedCourse(changed, day + 1)
    beta_error = float(np.hypot(course.beta_error[day], reference.beta_error[reference_day]))
    return ChangedCourse(changed, day + 1, beta_error)
