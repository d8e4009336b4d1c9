"""A page in headless Chromium, for the studies that time one."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Page, sync_playwright


def chromium_or_exit() -> str:
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-headless-shell")):
        print("Skipped all of it: this needs chromium or chromium-headless-shell, and neither is on the PATH.")
        sys.exit()
    return chromium


@contextmanager
def opened(chromium: str, address: str) -> Iterator[Page]:
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(viewport={"width": 1440, "height": 900})
        page.goto(address)
        page.wait_for_selector("body[data-ready]")
        yield page
