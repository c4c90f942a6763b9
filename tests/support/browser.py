"""Headless Chromium, through the few WebDriver calls that the console's tests need."""
import http.client
import json
import os
import re
import shutil
import signal
import subprocess
import time

ENTER, CONTROL, ESCAPE = "\ue007", "\ue009", "\ue00c"
UP, RIGHT, DOWN = "\ue013", "\ue014", "\ue015"
FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
         "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
         "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]


class Browser:
    def __init__(self, folder):
        self.driver = subprocess.Popen(["chromedriver", "--port=0"], stdout=subprocess.PIPE,
                                       text=True, start_new_session=True)
        self.port = next(int(found[1]) for line in self.driver.stdout
                         if (found := re.search(r"successfully on port (\d+)", line)))
        self.session = ""
        options = {"binary": shutil.which("chromium"),
                   "args": [*FLAGS, f"--user-data-dir={folder}/profile",
                            *(["--no-sandbox"] if os.geteuid() == 0 else [])],
                   "prefs": {"download.default_directory": str(folder)}}
        try:
            self.session = "/" + self.call("", capabilities={"alwaysMatch": {
                "goog:chromeOptions": options,
                "goog:loggingPrefs": {"browser": "ALL"}}})["sessionId"]
        except BaseException:
            self.kill()  # It would hold ctest's pipe open.
            raise
        self.resize(1280, 800)

    def close(self):
        try:
            self.call("", "DELETE")
        finally:
            self.kill()

    def kill(self):
        os.killpg(self.driver.pid, signal.SIGKILL)
        self.driver.wait()
        self.driver.stdout.close()

    def call(self, path, method="POST", **body):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        connection.request(method, f"/session{self.session}{path}",
                           json.dumps(body) if method == "POST" else None)
        response = connection.getresponse()
        value = json.load(response)["value"]
        connection.close()
        assert response.status == 200, value["message"]
        return value

    def resize(self, width, height):
        self.call("/goog/cdp/execute", cmd="Emulation.setDeviceMetricsOverride",
                  params={"width": width, "height": height, "deviceScaleFactor": 1,
                          "mobile": False})

    def open(self, url):
        self.call("/url", url="about:blank")
        self.call("/url", url=url)

    def run(self, script, *arguments):
        return self.call("/execute/sync", script=script, args=list(arguments))

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])]"
                        ".filter(e => e.checkVisibility() || e.matches('option'))"
                        ".map(e => e.textContent)", selector)

    def until(self, probe, what=""):
        deadline = time.monotonic() + 20
        while not (found := probe()):
            assert time.monotonic() < deadline, f"never saw {what} in {self.texts('body')}"
            time.sleep(0.03)
        return found

    def wait(self, selector, pattern=""):
        """The texts of the elements, once one of them matches."""
        return self.until(lambda: (texts := self.texts(selector)) and any(
            re.search(pattern, text) for text in texts) and texts, f"{selector} {pattern}")

    def element(self, selector, pattern=""):
        self.wait(selector, pattern)
        found = self.run("return [...document.querySelectorAll(arguments[0])]"
                         ".find(e => new RegExp(arguments[1]).test(e.textContent))",
                         selector, pattern)
        return "/element/" + next(iter(found.values()))

    def click(self, selector, pattern=""):
        self.call(self.element(selector, pattern) + "/click")

    def type(self, selector, keys):
        self.call(self.element(selector) + "/value", text=keys)

    def centre(self, selector):
        self.wait(selector)
        return self.run("const r = document.querySelector(arguments[0]).getBoundingClientRect();"
                        "return [Math.round(r.x + r.width / 2), Math.round(r.y + r.height / 2)]",
                        selector)

    def mouse(self, *steps):
        """Each step is a place to move to, or "down" or "up"."""
        self.call("/actions", actions=[{"type": "pointer", "id": "mouse", "actions": [
            {"type": "pointer" + step.title(), "button": 0} if isinstance(step, str)
            else {"type": "pointerMove", "x": step[0], "y": step[1], "duration": 20}
            for step in steps]}])

    def complaints(self):
        """What the page has thrown, or its policy has blocked. A refused request is neither."""
        return [entry["message"] for entry in self.call("/se/log", type="browser")
                if entry["level"] == "SEVERE" and entry["source"] != "network"]
