"""Drives map pages in headless Chromium, with the base map off.

The arguments are the name of the site in the middle of the first page, and the pages.
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
TITLE = "<b>Q&A</b> {title}"


def picture(page: Page) -> str:
    page.evaluate(
        "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
    )
    return page.locator("canvas").evaluate("(canvas) => canvas.toDataURL()")


def middle(page: Page) -> tuple[float, float]:
    box = page.locator("canvas").bounding_box()
    assert box
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page: Page, x: float, y: float, dx: float) -> None:
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + dx, y, steps=4)
    page.mouse.up()


def check_views(page: Page) -> None:
    views = [picture(page)]
    drag(page, *middle(page), 80)
    views.append(picture(page))
    page.get_by_role("button", name="Zoom in").click()
    views.append(picture(page))
    assert len(set(views)) == 3
    page.get_by_role("button", name="Reset").click()
    assert picture(page) == views[0]


def check_details(page: Page, name: str) -> None:
    assert page.title() == TITLE and page.locator("h1").inner_text() == TITLE
    expect(page.get_by_role("checkbox")).not_to_be_checked()
    x, y = middle(page)
    details = page.get_by_role("tooltip")
    page.mouse.move(x, y)
    for text in [f"{name} (existing site)", "demand 1,500", "note: <i>old</i>"]:
        expect(details).to_contain_text(text)
    drag(page, x, y, 240)
    page.mouse.move(x, y)
    expect(details).to_contain_text("Ward 10")
    page.mouse.move(x + 240, y)
    page.mouse.wheel(0, -600)
    expect(details).to_be_hidden()
    page.mouse.move(x + 10, y)
    expect(details).to_contain_text(f"{name}demand")
    assert page.locator("img, h1 b, #details i").count() == 0


def main() -> None:
    chromium = shutil.which("chromium")
    assert chromium, "chromium is not on PATH"
    name, *files = sys.argv[1:]
    addresses = [Path(file).resolve().as_uri() for file in files]
    requests: list[str] = []
    errors: list[str] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        page = browser.new_page(offline=True, viewport={"width": 1440, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda message: errors.append(message.text))
        page.on("dialog", lambda dialog: errors.append(dialog.message))
        for address in addresses:
            page.goto(address)
            check_views(page)
            if address == addresses[0]:
                check_details(page, name)
    assert (requests, errors) == (addresses, []), (requests, errors)
    print(len(addresses), "pages work")


if __name__ == "__main__":
    main()
