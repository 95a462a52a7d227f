"""Steps that the browser tests share."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def titles(page, heading, area="#results"):
    """The cards' names, once the area has that heading."""
    expect(page.locator(f"{area} h2").first).to_contain_text(heading)
    return page.locator(f"{area} .card b").all_inner_texts()


def assert_plays(canvas):
    canvas.evaluate("""async (canvas) => {
      const pictures = new Set();
      for (let frame = 0; frame < 600 && pictures.size < 4; frame++) {
        await new Promise(requestAnimationFrame);
        pictures.add(canvas.toDataURL());
      }
      if (pictures.size < 4) throw new Error("the picture stands still");
    }""")


def download(page, folder):
    """Confirms the download dialog, and gives the saved file."""
    with page.expect_download() as started:
        page.locator("dialog.small").get_by_role("button", name="Download", exact=True).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def type_in_box(page, text):
    page.locator("#box").fill(text)
    page.locator("#box").press("Enter")
