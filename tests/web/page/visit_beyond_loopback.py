"""Serves a library on an address that is not loopback, and visits it. It is run in a network namespace of its own."""

import subprocess
import sys

from playwright.sync_api import expect, sync_playwright

# From the range that is reserved for documentation. It exists only in the namespace, which has no way out.
HOST = "192.0.2.1"


def visit(page, printed):
    address, token = printed.split("?token=")
    assert address.startswith(f"http://{HOST}:")
    assert page.goto(address).status == 401
    assert page.goto(f"{address}?token=wrong").status == 401
    assert page.request.get(f"{address}api/tags", headers={"authorization": f"Bearer {token}"}).ok

    page.goto(printed)
    assert page.url == address
    # Browsers trust loopback as they do HTTPS, and offer less to any other address.
    assert not page.evaluate("isSecureContext")
    page.get_by_label("Use jump_punch_1 as the example").click()
    expect(page.locator("#results .card b").first).to_have_text("jump_punch_2")
    page.get_by_role("button", name="Tag…").click()
    page.get_by_label("Tag", exact=True).fill("from afar")
    page.keyboard.press("Enter")
    expect(page.locator("#toast")).to_contain_text("Tagged 1 span")
    page.get_by_role("button", name="Download…").click()
    with page.expect_download() as started:
        page.get_by_role("button", name="Download", exact=True).click()
    assert started.value.path().read_text().startswith("HIERARCHY")


def main(folder, chromium):
    assert subprocess.check_output(["ip", "route"]) == b"", "this is no new namespace"
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    subprocess.run(["ip", "address", "add", f"{HOST}/32", "dev", "lo"], check=True)
    expect.set_options(timeout=120_000)
    command = [sys.executable, "-m", "limbseek", "serve", folder, "--host", HOST, "--port", "0", "--edit"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=chromium, args=["--no-proxy-server"])
            visit(browser.new_page(), server.stdout.readline().split()[-1])
        finally:
            server.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
