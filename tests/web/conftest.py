import shutil

import pytest
from support import MARKUP, clip

import limbseek

PATIENCE = 120_000  # milliseconds; the first search may have to compile its kernels
LOOPBACK_ONLY = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
# Chromium would draw these for each test's window, at more cost than the page.
NO_BROWSER_CONTROLS = (
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton"
)


@pytest.fixture(scope="session")
def served_library(library, tmp_path_factory):
    made = limbseek.Library.open(shutil.copytree(library.folder, tmp_path_factory.mktemp("web") / "web.lib"))
    made.add([clip("kick", "wave", 77, 4.0, MARKUP)], {MARKUP: "</script><b>bold</b>"})
    return made


@pytest.fixture(scope="session")
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("no Chromium on the PATH")
    return program


@pytest.fixture(scope="module")
def browser(chromium):
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=[*LOOPBACK_ONLY, NO_BROWSER_CONTROLS])


@pytest.fixture
def page(browser):
    """Fails the test on any console error that it has not taken from `page.errors`."""
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE)
    with browser.new_context(viewport={"width": 1400, "height": 900}) as context:
        tab = context.new_page()
        tab.set_default_timeout(PATIENCE)
        tab.errors = []
        tab.on("console", lambda message: message.type == "error" and tab.errors.append(message.text))
        tab.on("pageerror", lambda error: tab.errors.append(str(error)))
        yield tab
        assert tab.errors == []


@pytest.fixture(scope="module")
def address(serve, served_library):
    """A read-only server of `served_library`."""
    return serve(served_library.folder)
