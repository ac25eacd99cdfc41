"""From files as health offices have them to the table of periods.

The reader is a pipeline, with a folder and one plain result for each stage:

formats
    Bytes to a `Grid` of cells.
layouts
    A grid to a `Table` with one period a row, under its headers.
roles
    What each column means, or the one question that would settle it.
values
    Clean `Records`, and the rows that are set aside.
assembly
    The records of every file to `Periods`.

`reader.read_periods` runs them. `cells` understands a single word, number or date for all of them.
"""
