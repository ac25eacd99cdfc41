"""Which scripts the document asks for."""

import re

import pytest


@pytest.mark.parametrize("base_path", ["/", "/health-office/"])
def test_plotly_comes_with_the_document_and_the_grid_later(visit, base_path):
    client = visit(base_path=base_path).client
    document = client.get(base_path).text
    scripts = re.findall('<script src="([^"]+)"', document)
    (plotly,) = [script for script in scripts if "plotly" in script]
    (grid,) = re.findall('id="grid-script" value="([^"]+)"', document)
    assert not [script for script in scripts if "dash_ag_grid" in script]
    for address in (plotly, grid):
        with client.get(address) as response:
            assert response.mimetype == "text/javascript"
            assert response.cache_control.max_age == 365 * 24 * 3600
