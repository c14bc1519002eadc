"""A page of 145,426 matches: writing it against printing them, and then using it in Chromium."""

import tempfile
import time
from pathlib import Path

from benchmarks.harness import SHARED, TREELOGIC, best_time, duration, report, run_command
from tests.browser import CHROMIUM, Browser

_QUERY = [TREELOGIC, "query", "--tregex", "@NP < /^N/ !< /^D/", SHARED / "data" / "icepahc"]
_ACTIONS = {
    "filter by a word": "byId('filter').value = 'konungur'; refresh()",
    "clear the filter": "clear()",
    "turn the page": "turnTo(state.page + 1)",
    "open 50 trees": "turnTo(state.page + 1); openAll(true)",
}


def run() -> None:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "page.html")
        ours = run_command([*_QUERY, "--html", page], repeat=2)
        peer = run_command([*_QUERY, "--json"], repeat=2)
        size, printed = page.stat().st_size / 1e6, len(peer.output.encode()) / 1e6
        note = f"{size:.1f} MB against {printed:.0f} MB; {ours.megabytes:.0f} MB of memory"
        report(f"page of {ours.output.strip()}", ours.seconds, "--json", peer.seconds, note)
        if CHROMIUM is None:
            print("Chromium is not on PATH")
            return
        browser = Browser(Path(folder, "profile"))
        try:
            _use(browser, page)
        finally:
            browser.close()


def _use(browser: Browser, page: Path) -> None:
    start = time.perf_counter()
    browser.open(page)
    print(f"{'load all the matches':<46} {duration(time.perf_counter() - start):>9}")
    for action, script in _ACTIONS.items():

        def act(script: str = script) -> None:
            browser.evaluate(script)
            browser.evaluate("document.body.offsetHeight")

        print(f"{action:<46} {duration(best_time(act, 3)):>9}")
