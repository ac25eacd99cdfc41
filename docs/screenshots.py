"""Retake the pictures in docs/images: python -m docs.screenshots"""

from playwright.sync_api import Page, sync_playwright

from benchmarks.harness import CHROMIUM, CHROMIUM_FLAGS, ROOT, serving, wait_until_settled

_PATH_OF_PICTURE = {
    "signals": "/signals?data=routine",
    "overview": "/overview",
    "compare": "/compare",
    "forecast": "/forecast",
    "data": "/data",
    "present": "/present?slide=1",
}
_PAUSE_BEFORE_PICTURE_MS = 1500


def _upload_example(page: Page) -> None:
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    chooser.value.set_files(ROOT / "data" / "china.csv")
    page.get_by_text("Use this data").wait_for()


def main() -> None:
    """Start a server, and photograph each page at 1366x768."""
    with serving() as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for name, path in _PATH_OF_PICTURE.items():
            page.goto(server.url + path)
            if name == "data":
                _upload_example(page)
            wait_until_settled(page, jobs=True)
            # The pointer must not hover over anything.
            page.mouse.move(0, 0)
            page.wait_for_timeout(_PAUSE_BEFORE_PICTURE_MS)
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
