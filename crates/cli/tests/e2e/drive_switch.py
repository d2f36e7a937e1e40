"""Drives gain.html and plans.html in headless Chromium, on a desktop and a phone."""

import shutil
from pathlib import Path

from playwright.sync_api import Page, expect, sync_playwright

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]
SCREENS = [(1200, 800), (360, 700)]

# The number of the canvas's pixels that have the colour of an entry of the legend.
COUNT_PIXELS = """async (entry) => {
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  const colour = entry.querySelector("i").style.backgroundColor;
  const canvas = document.querySelector("canvas");
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  const { data } = pen.getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let at = 0; at < data.length; at += 4) {
    count += colour === `rgb(${data[at]}, ${data[at + 1]}, ${data[at + 2]})`;
  }
  return count;
}"""


def pixels(page: Page, name: str) -> int:
    return page.locator("#legend li", has_text=name).evaluate(COUNT_PIXELS)


def press(page: Page, name: str) -> None:
    button = page.get_by_role("button", name=name, exact=True)
    button.click()
    expect(page.locator("[aria-pressed=true]")).to_have_text(name)


def check_gain(page: Page) -> None:
    page.goto(Path("gain.html").resolve().as_uri())
    expect(page.locator("h1")).to_contain_text("from 25.0% to 75.0%")
    expect(page.locator("header")).to_contain_text("The new site is C.")
    row = page.get_by_role("row").filter(has_text="<b>East</b>").first
    expect(row.locator("td")).to_have_text(["230", "0%", "86.9%", "+200"])
    unserved = pixels(page, "out of reach")
    assert unserved > 0 and pixels(page, "new site") > 0
    press(page, "Before")
    expect(page.locator(".account:visible")).to_contain_text("100 out of 400")
    assert pixels(page, "out of reach") > unserved
    assert pixels(page, "new site") == pixels(page, "newly served") == 0
    press(page, "After")
    assert pixels(page, "out of reach") == unserved


def check_plans(page: Page) -> None:
    page.goto(Path("plans.html").resolve().as_uri())
    for plan, served in [("<i>far", 120), ("Before", 100), ("best", 300)]:
        press(page, plan)
        expect(page.locator(".account:visible")).to_contain_text(f"{served} out of 400")


def main() -> None:
    chromium = shutil.which("chromium")
    assert chromium, "chromium is not on PATH"
    errors: list[str] = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        for width, height in SCREENS:
            size = {"width": width, "height": height}
            page = browser.new_page(offline=True, viewport=size)
            page.on("pageerror", lambda error: errors.append(str(error)))
            for check in (check_gain, check_plans):
                check(page)
                assert page.evaluate("document.documentElement.scrollWidth") <= width
                assert page.locator("b, i:not(#legend i)").count() == 0
    assert not errors, errors
    print(len(SCREENS), "screens work")


if __name__ == "__main__":
    main()
