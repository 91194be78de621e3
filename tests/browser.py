"""Drive headless Chromium, which is looked for on the PATH or in RMPLATE_BROWSER, over a pipe."""

import base64
import json
import os
import select
import shutil
import subprocess
from contextlib import contextmanager

import pytest

NAMES = os.environ.get("RMPLATE_BROWSER", "chromium"), "chromium-browser", "google-chrome"
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
needs_browser = pytest.mark.skipif(BROWSER is None, reason="needs Chromium")

_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1000,1100 --remote-debugging-pipe"
)
_PATIENCE = 180  # seconds for one answer


class Tab:
    """Speaks the DevTools protocol. `events` are all that the browser has told unasked."""

    def __init__(self, process):
        self._process, self._unread, self._session, self.events = process, b"", {}, []
        target = self.call("Target.createTarget", url="about:blank")
        self._session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in "Page", "Runtime", "Network", "Log":
            self.call(f"{domain}.enable")

    def call(self, method, **params):
        message = {"id": 1, "method": method, "params": params} | self._session
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        while "id" not in (answer := self._next()):
            pass
        assert "error" not in answer, answer
        return answer["result"]

    def open(self, path):
        self.events.clear()
        self.call("Page.navigate", url=path.as_uri())
        while not self.told("Page.loadEventFired"):
            self._next()
        self.value("ready")

    def told(self, method):
        return [event["params"] for event in self.events if event["method"] == method]

    def value(self, expression):
        options = {"awaitPromise": True, "returnByValue": True}
        answer = self.call("Runtime.evaluate", expression=expression, **options)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def printed(self):
        return base64.b64decode(self.call("Page.printToPDF", preferCSSPageSize=True)["data"])

    def _next(self):
        while b"\0" not in self._unread:
            assert select.select([self._process.stdout], [], [], _PATIENCE)[0], "No answer."
            more = self._process.stdout.read(1 << 20)
            assert more, "The browser has ended."
            self._unread += more
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        self.events += [message] * ("method" in message)
        return message


@contextmanager
def opened(path):
    """A tab that shows a record, with its plans drawn."""
    words = [BROWSER, *_FLAGS.split(), f"--user-data-dir={path.parent / 'profile'}"]
    words += ["--no-sandbox"] * (os.geteuid() == 0)  # or it does not start as root
    # Chromium listens on descriptor 3 and answers on 4.
    shell = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh", *words]
    with subprocess.Popen(shell, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as run:
        try:
            tab = Tab(run)
            tab.open(path)
            yield tab
        finally:
            run.terminate()
