"""Drives the page of a plan on streets in headless Chromium. A mock answers every request."""

import shutil
from pathlib import Path

from playwright.sync_api import Route, expect, sync_playwright

ADDRESS = "https://maps.test/m.html"
FLAGS = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
# The number of distinct colours on the canvas, with and without the streets.
COLOURS = """() => [map.streets, []].map((streets) => {
  map.streets = streets;
  draw();
  const { data } = pen.getImageData(0, 0, canvas.width, canvas.height);
  return new Set(new Uint32Array(data.buffer)).size;
})"""


def main() -> None:
    referers: list[str | None] = []
    errors: list[str] = []

    def answer(route: Route) -> None:
        if route.request.url == ADDRESS:
            headers = {"Referrer-Policy": "same-origin", "Content-Type": "text/html"}
            route.fulfill(body=Path("m.html").read_bytes(), headers=headers)
        else:
            referers.append(route.request.headers.get("referer"))
            route.abort()

    with sync_playwright() as playwright:
        chromium = shutil.which("chromium")
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page()
        page.on("pageerror", lambda error: errors.append(error.message))
        page.route("**/*", answer)
        page.goto(ADDRESS)
        expect(page.locator("#credit")).to_be_visible()
        x, y = page.evaluate("[left(dots[99].x), down(dots[99].y)]")
        page.locator("#map").hover(position={"x": x, "y": y})
        expect(page.locator("#details")).to_contain_text("demand")
        with_streets, without = page.evaluate(COLOURS)
        assert with_streets > without > 50, (with_streets, without)
        assert not referers, referers
        with page.expect_event("requestfailed"):
            page.check("#base-map")
        assert set(referers) == {"https://maps.test/"}, referers
        page.uncheck("#base-map")
        expect(page.locator("#credit")).to_be_visible()
        browser.close()
    assert not errors, errors
    print("the page works")


if __name__ == "__main__":
    main()
