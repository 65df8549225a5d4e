"""What the tests that drive pages in headless Chromium share. Each is run as: NAME_test.py SNAPCHECK"""

import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import needs  # noqa: F401 (it must come before Selenium)
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

SNAPCHECK = os.path.abspath(sys.argv.pop(1))
SEED = int(os.environ.get("SNAPCHECK_SEED") or 0)
# Whether to open every page of a kind, or only a few.
AT_LENGTH = "SNAPCHECK_AT_LENGTH" in os.environ
# With these, Chromium starts a process or a frame for each page, and loads pages of its own.
COSTLY_FEATURES = ["BackForwardCache", "RenderDocument", "SpareRendererForSitePerProcess", "WebUIOmniboxPopup",
                   "WebUIOmniboxAimPopup", "PreloadTopChromeWebUI", "InitialWebUI", "WebUIReloadButton", "PaintHolding"]

# In each timeline as it is rendered: the texts that cover one another, and the arrows that cross a
# step, a caption or a point. Hidden arrows are drawn for the purpose, since a click can show them.
FAULTS = """
const faults = [];
let arrows = 0;
for (const figure of document.querySelectorAll('.timeline, .trace')) {
  if (figure.getClientRects().length === 0) continue;
  const boxes = (selector) => [...figure.querySelectorAll(selector)].map((part) => [part.textContent, part.getBoundingClientRect()]);
  const texts = boxes('.caption, .step text, .step span, .band text, .point, .number, .legend');
  texts.forEach(([name, a], k) => texts.slice(0, k).forEach(([other, b]) => {
    if (a.left + 1 < b.right && b.left + 1 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom) faults.push(['overlap', name, other]);
  }));
  const obstacles = boxes('.step, .caption, .point, .band');
  for (const path of figure.querySelectorAll('.arrow path:not(.head)')) {
    path.parentNode.style.display = 'inline';
    ++arrows;
    const toScreen = path.getScreenCTM();
    const corners = path.getAttribute('d').slice(1).split('L').map((xy) => new DOMPoint(...xy.split(' ')).matrixTransform(toScreen));
    corners.slice(1).forEach((to, k) => {
      const [left, right] = [corners[k].x, to.x].sort((a, b) => a - b);
      const [top, bottom] = [corners[k].y, to.y].sort((a, b) => a - b);
      // An arrow starts on the edge of its own step.
      const hit = obstacles.find(([, box]) => box.left + 2 < right && left < box.right - 2 && box.top + 2 < bottom && top < box.bottom - 2);
      if (hit) faults.push(['crossed', hit[0]]);
    });
    path.parentNode.style.display = '';
  }
}
return [faults.slice(0, 5), arrows];
"""


def seeded(salt):
    """As in tests/support/support.hpp."""
    print(f"Seeded with SNAPCHECK_SEED={SEED}", flush=True)
    return random.Random(salt + 1000 * SEED)


class InBrowser(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                     "disable-background-networking", "disable-component-update", "disable-dev-shm-usage",
                     "disable-ipc-flooding-protection", "disable-features=" + ",".join(COSTLY_FEATURES)]:
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.resize(1280, 720)
        self.browser.get("about:blank")
        self.browser.get_log("performance")

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        urls = [e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"]
        self.assertTrue(any(url.startswith("file:") for url in urls))
        self.assertEqual([url for url in urls if not url.startswith((self.scratch.as_uri(), "data:", "chrome:"))], [])

    def snapcheck(self, status, *words):
        done = subprocess.run([SNAPCHECK, *words], cwd=self.scratch, capture_output=True, text=True, check=False)
        self.assertIn(done.returncode, status if isinstance(status, tuple) else (status,), done.stderr)
        return done.stdout

    def resize(self, width, height):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def open(self, name, address=""):
        if self.browser.current_url.startswith((self.scratch / name).as_uri()):
            # Otherwise the same page would stay, with only its address changed.
            self.browser.get("about:blank")
        self.browser.get((self.scratch / name).as_uri() + address)

    def assert_legible(self):
        """Returns how many arrows it looked at."""
        faults, arrows = self.browser.execute_script(FAULTS)
        self.assertEqual(faults, [])
        self.assertTrue(self.browser.execute_script("return document.documentElement.scrollWidth <= innerWidth"))
        return arrows

    def click(self, part):
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", part)
        part.click()

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.all(selector)[0].text

    def arrays(self):
        return self.browser.execute_script("""return Object.fromEntries([...document.querySelectorAll('.array')].map((row) =>
          [row.firstChild.textContent, [...row.querySelectorAll('.cell > span')].map((box) => box.lastChild.textContent)]))""")

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()
