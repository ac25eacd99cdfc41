"""A click on a place opens its parts, and the breadcrumb leads back."""

from urllib.parse import parse_qs

PROVINCES = "data=routine&disease=Measles&places=province&as_of=2025-11-16"


def click(dashboard, search, **wanted):
    (callback,) = [item for item in dashboard.callbacks if item["inputs"][0]["id"] == "place-wanted"]
    shown = {}
    dashboard._call(callback, {"place-wanted": {"search": search, **wanted}}, shown)
    return shown["go"]["data"]


def crumbs(dashboard, page, search):
    shown = dashboard.open(page, search, {"side-shown"})
    assert "damaged" not in shown.text("notices")
    return None if shown["breadcrumb"]["hidden"] else shown.text("crumbs")


def test_a_province_opens_its_districts_and_the_way_back_leads_to_the_provinces(dashboard):
    inside = click(dashboard, PROVINCES + "&region=Midvale&focus=Midvale", region="Northland")
    assert "page" not in inside
    assert parse_qs(inside["search"]) == parse_qs(PROVINCES + "&within=Northland")
    regions = dashboard.visitor.table("status", inside["search"]).region
    assert set(regions) == {"Ashby", "Birchwood", "Coldharbour", "Dunmere"}
    assert crumbs(dashboard, "forecast", inside["search"]) == "All places Northland"

    other_disease = dashboard.choose(inside["search"], "disease", "RSV")
    back = click(dashboard, other_disease, within="")
    assert parse_qs(back["search"]) == parse_qs(PROVINCES.replace("Measles", "RSV"))
    assert crumbs(dashboard, "overview", back["search"]) is None


def test_a_place_with_no_parts_opens_its_own_page(dashboard):
    search = PROVINCES + "&within=Northland"
    assert click(dashboard, search, region="Dunmere") == {"changes": {"focus": "Dunmere"}, "page": "region"}
    assert click(dashboard, "", region="Hubei") == {"changes": {"focus": "Hubei"}, "page": "region"}
    assert crumbs(dashboard, "region", search + "&focus=Dunmere") == "All places Northland Dunmere"
    assert click(dashboard, search + "&focus=Dunmere", within="Northland", page="region")["page"] == "overview"
