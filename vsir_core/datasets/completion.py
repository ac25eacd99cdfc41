"""What a dataset keeps of its reported counts once its last days have been nowcast or left out."""

from dataclasses import dataclass

from vsir_core.arrays import Array


@dataclass(frozen=True, eq=False)
class Completion:
    """The counts as reported, and the range of the completed ones. Each is cumulative, shaped (regions, days).

    Attributes
    ----------
    reported
        The confirmed cases before they were completed.
    lower, upper
        The confirmed cases if those still to come lie at the low end of their range, or at the high end.
        Without a nowcast the two are the same.
    """

    reported: Array
    lower: Array
    upper: Array

    def part(self, index: list[int] | tuple[slice, slice]) -> "Completion":
        """Take the same part of each array.

        Parameters
        ----------
        index
            A list of rows, or slices of the rows and the days.

        Returns
        -------
        Completion
            That part.
        """
        return Completion(self.reported[index], self.lower[index], self.upper[index])
