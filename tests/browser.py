"""Open a page in headless Chromium and insist that it is sound."""

from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from playwright.sync_api import sync_playwright
from runs import tool

FLAGS = "--disable-gpu --disable-quic --disable-background-networking --disable-component-update"


def checked_text(path):
    """The text shown, once there is no error, request, broken medium, dead link or overflow."""
    chromium = tool("the browser test", "chromium", "chromium-browser", "google-chrome")
    faults, requests = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=FLAGS.split()).new_page()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        page.wait_for_function(
            "[...document.querySelectorAll('audio')].every(a => a.error || a.readyState)"
        )
        assert page.eval_on_selector_all("img", "all => all.every(i => i.naturalWidth && i.alt)")
        assert page.eval_on_selector_all("audio", "all => all.every(a => a.duration > 0)")
        ids = page.eval_on_selector_all("[id]", "all => all.map(element => element.id)")
        for link in map(urlsplit, page.eval_on_selector_all("a", "all => all.map(a => a.href)")):
            assert link.scheme == "file" and Path(url2pathname(link.path)).is_file()
            assert not link.fragment or ids.count(link.fragment) == 1
        for width in (1200, 360):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width
        text = page.inner_text("body")
    assert not faults
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    return text
