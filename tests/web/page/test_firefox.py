"""One pass through the page in Firefox. Playwright drives only its own build of that, so Selenium drives this."""

import shutil
import zipfile

import pytest
from support import write_clip

import limbseek

webdriver = pytest.importorskip("selenium.webdriver")
WebDriverWait = pytest.importorskip("selenium.webdriver.support.wait").WebDriverWait

PATIENCE = 120  # seconds; the first search may have to compile its kernels
COLLECT_ERRORS = """
    window.errors = [];
    addEventListener("error", (event) => errors.push(event.message));
    addEventListener("unhandledrejection", (event) => errors.push(`${event.reason}`));
"""


class Tab:
    """Each step waits for what it needs."""

    def __init__(self, driver):
        self.driver = driver

    def wait(self, script, *values):
        """The first true result of an expression, in which `shown(selector, text)` finds a visible element."""
        program = f"""
            const shown = (selector, text = "") => [...document.querySelectorAll(selector)].find(
              (node) => node.checkVisibility() && node.textContent.includes(text) && !node.closest("[aria-busy=true]"));
            return {script};
        """
        waiting = WebDriverWait(self.driver, PATIENCE, 0.05)
        return waiting.until(lambda driver: driver.execute_script(program, *values), f"{script} {values}")

    def find(self, selector, text=""):
        return self.wait("shown(...arguments)", selector, text)

    def press(self, text, within=""):
        self.find(f"{within} button", text).click()

    def keys(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def assert_plays(self, selector):
        picture = "shown(arguments[0])?.toDataURL()"
        for _ in range(2):
            self.wait(f"{picture} !== arguments[1]", selector, self.wait(picture, selector))


@pytest.fixture
def tab(tmp_path):
    firefox = shutil.which("firefox") or shutil.which("firefox-esr")
    geckodriver = shutil.which("geckodriver")
    if not (firefox and geckodriver):
        pytest.skip("no Firefox and geckodriver on the PATH")
    options = webdriver.FirefoxOptions()
    options.binary_location = firefox
    options.add_argument("-headless")
    options.set_preference("network.dns.disabled", True)
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(tmp_path / "saved"))
    with webdriver.Firefox(options, webdriver.FirefoxService(geckodriver)) as driver:
        driver.set_window_size(1280, 900)
        yield Tab(driver)


def test_search_trim_tag_download_and_every_view(tab, serve, own_library, tmp_path):
    tab.driver.get(serve(own_library.folder, "--edit"))
    tab.driver.execute_script(COLLECT_ERRORS)
    tab.assert_plays("#library canvas")
    tab.driver.find_element("id", "file").send_keys(str(write_clip(tmp_path / "mine.bvh", "jump", "wave", 99, 3.0)))
    assert tab.find("#results .card b").text.startswith("jump_wave")
    tab.press("Legs")
    tab.find("#results h2", "Matches for legs")
    webdriver.ActionChains(tab.driver).double_click(tab.find("#results .no")).perform()
    tab.find(".votes .chip")
    assert len(tab.driver.find_elements("css selector", ".votes .chip")) == 1

    kept = tab.find("#results .card b").text
    tab.find("#results .open").click()
    tab.press("Over the example")
    tab.assert_plays(".overlay canvas")
    tab.press("Side by side")
    tab.find(".viewer", "Added without a file")
    tab.driver.execute_script("arguments[0].select(); arguments[0].focus()", tab.find("[aria-label='First frame']"))
    fps = round(own_library.clips[kept].fps)
    tab.keys(str(3 * fps), webdriver.Keys.TAB, str(4 * fps - 1), webdriver.Keys.TAB)
    tab.press("Tag…", ".viewer")
    tab.keys("keep", webdriver.Keys.ENTER)
    tab.find("#toast", "Tagged 1 span")
    assert list(own_library.tags["keep"]) == [limbseek.Span(kept, 3, 4)]
    tab.driver.back()
    tab.wait("!shown('dialog')")
    tab.assert_plays("#results canvas")

    tab.press("Library")
    tab.press("keep", "#tags")
    tab.press("Download all…")
    tab.press("Download", "dialog")
    WebDriverWait(tab.driver, PATIENCE, 0.05).until(lambda _: zipfile.is_zipfile(tmp_path / "saved" / "keep.zip"))

    for button, result in [
        ("Map", ".plot"),
        ("Patterns", ".family canvas"),
        ("Graph", ".graph"),
        ("Review", "#review .notice"),
    ]:
        tab.press(button)
        tab.find(result)
    assert tab.driver.execute_script("return errors") == []
