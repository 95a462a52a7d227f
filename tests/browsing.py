"""Steps that the browser tests share."""

import base64
import csv
import io
import zipfile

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


def settled(page):
    """Waits until the list that is showing has its answer."""
    expect(page.locator("main:visible [aria-busy=false]")).to_have_count(1)


def spans_of(page, area="#results"):
    """The cards' spans, as CLIP@START-END."""
    settled(page)
    return page.locator(f"{area} .card").evaluate_all("(cards) => cards.map((card) => card.dataset.span)")


def click(area, name):
    area.get_by_role("button", name=name, exact=True).click()


def tag_as(page, name):
    """Confirms the dialog that tags."""
    page.locator("dialog.small").get_by_label("Tag", exact=True).fill(name)
    page.keyboard.press("Enter")
    expect(page.locator("dialog.small")).to_have_count(0)
    expect(page.locator("#toast")).to_contain_text(name)


def type_and_tab(page, number):
    page.keyboard.type(str(number))
    page.keyboard.press("Tab")


def type_frames(page, first, last):
    """Types in the viewer's two boxes, as a user does."""
    page.get_by_label("First frame").click(click_count=3)
    type_and_tab(page, first)
    type_and_tab(page, last)


def drop(page, *paths, on="body"):
    files = [(path.name, base64.b64encode(path.read_bytes()).decode()) for path in paths]
    page.locator(on).evaluate(
        """(node, files) => {
          const dataTransfer = new DataTransfer();
          for (const [name, content] of files) {
            dataTransfer.items.add(new File([Uint8Array.from(atob(content), (one) => one.charCodeAt(0))], name));
          }
          node.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
        }""",
        files,
    )


def hold_back(page, route):
    """Keeps a route's requests unanswered, and gives the list that they gather in."""
    held = []
    page.route(f"**/api/{route}?*", lambda request: held.append(request))
    return held


def let_through(page, held):
    """Lets the last held request go on. It is announced a moment before it is held, so this may have to wait."""
    while not held:
        page.wait_for_timeout(10)
    held.pop().continue_()


def hits_table(path):
    """The rows of a zip's hits.csv."""
    with zipfile.ZipFile(path) as archive:
        return list(csv.DictReader(io.StringIO(archive.read("hits.csv").decode("utf-8-sig"))))


def forgive(page, *texts):
    """Takes the expected console errors, which have one of these texts."""
    page.errors[:] = [error for error in page.errors if not any(text in error for text in texts)]
