"""Results drawn as plotly figures. A figure computes no statistics.

To draw a new figure, start with `Chart` in `chart`. These modules serve many figures:

- `theme` has the colours, the type and the axes;
- `r_axis` and `region_axis` have an axis of R, and one with a row for each region;
- `observed` and `data_notes` put the counts, and what is known to be wrong with them, beside a model;
- `map_classes` has the colour classes of maps and tiles;
- `annotate` adds names and events to a finished chart, and `output` fits it to a page, a picture or a notebook.

Every other module draws the figures of one subject.
"""
