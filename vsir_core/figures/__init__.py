"""Results to plotly figures. A figure computes no statistics."""
