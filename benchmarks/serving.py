"""The server under eight clients, and the page's frame rate: python benchmarks/serving.py [SECONDS]

The library has 10,000 augmented clips. The page part needs Playwright, and chromium on the PATH. Linux only.
"""

from __future__ import annotations

import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from pathlib import Path

import httpx
from augment import hours_of, real_clips

from limbseek import Library

CLIPS = 10_000
CLIENTS = 8
LOOPBACK_ONLY = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
FRAME_RATE = """async () => {
  const began = await new Promise(requestAnimationFrame);
  for (let frame = 1; ; frame++) {
    const passed = (await new Promise(requestAnimationFrame)) - began;
    if (passed > 3000) return (1000 * frame) / passed;
  }
}"""


def megabytes(process: subprocess.Popen) -> str:
    """Mapped index files are counted apart: they grow to the pages touched, and the system may drop them."""
    status = dict(line.split(":") for line in Path(f"/proc/{process.pid}/status").read_text().splitlines())
    return "+".join(f"{int(status[kind].split()[0]) / 1024:.0f}" for kind in ("RssAnon", "RssFile"))


def keep_searching(address: str, names: list[str], seconds: float, seed: int) -> list[tuple[float, bool]]:
    choose, answers, end = random.Random(seed).choice, [], time.monotonic() + seconds
    with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
        while (began := time.monotonic()) < end:
            asked = {"clip": choose(names), "part": choose(["body", "right_arm", "legs"]), "top": 24, "poses": True}
            succeeded = client.get("api/search", params=asked).is_success
            answers.append((time.monotonic() - began, succeeded))
    return answers


def load(server: subprocess.Popen, address: str, names: list[str], seconds: float) -> None:
    keep_searching(address, names, 2, CLIENTS + 1)
    alone = statistics.median(wait for wait, _ in keep_searching(address, names, 5, CLIENTS))
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients, memory = [pool.submit(keep_searching, address, names, seconds, seed) for seed in range(CLIENTS)], []
        for _ in range(6):
            time.sleep(seconds / 6)
            memory.append(megabytes(server))
    waits, successes = zip(*(answer for client in clients for answer in client.result()))
    wait = statistics.median(waits)
    print(f"{CLIENTS} clients, {seconds:g} s: {len(waits):,} searches, {successes.count(False)} errors")
    print(f"median wait {1000 * wait:.0f} ms, {wait / alone:.1f} times one client's ({1000 * alone:.0f} ms)")
    print("MB of heap+mapped files, at each sixth:", ", ".join(memory))


def frame_rates(address: str, name: str) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=LOOPBACK_ONLY)
        page = browser.new_page(viewport={"width": 1920, "height": 1400})  # all 24 hits are on screen
        blank = page.evaluate(FRAME_RATE)
        page.goto(f"{address}#clip={name}")
        page.wait_for_selector("#results .card >> nth=23")
        print(f"frames a second: a blank page {blank:.0f}, 24 hits playing {page.evaluate(FRAME_RATE):.0f}")
        began = time.monotonic()
        page.goto(f"{address}?anew#page={CLIPS // 48}")
        page.wait_for_selector("#library .card >> nth=47")
        waited = time.monotonic() - began
        print(f"  the gallery's last full page {page.evaluate(FRAME_RATE):.0f}, which opens in {waited:.1f} s")
        began = time.monotonic()
        page.goto(f"{address}#show=map")
        page.wait_for_selector(".plot", timeout=120_000)
        print(f"the map takes {time.monotonic() - began:.1f} s, the first time")


def main(folder: Path, seconds: float) -> None:
    library = Library.create(folder)
    library.add([clip.slice(0, min(clip.duration, 2)) for clip in islice(hours_of(real_clips()[0], 1000), CLIPS)])
    command = [sys.executable, "-m", "limbseek", "serve", folder, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address, names = server.stdout.readline().split()[-1], list(library.clips)
            load(server, address, names, seconds)
            frame_rates(address, names[0])
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary, "many.lib"), float(sys.argv[1]) if sys.argv[1:] else 60)
