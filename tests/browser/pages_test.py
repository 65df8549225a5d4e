"""Loads the pages in headless Chromium and drives them. Usage: pages_test.py SNAPCHECK"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

SNAPCHECK = os.path.abspath(sys.argv.pop(1))
FIGURE_1 = ["replay", "jayanti1", "w0=2 w0=3 | w1=4 | scan", "--schedule", "2 2 2 2 0 0 0 0 1 2 2 2 2"]

# Pairs of a timeline's labels that cover one another.
OVERLAPS = """
const boxes = [...document.querySelectorAll('.caption, .step text, .band text, .arrow text, .number')]
  .map((text) => [text.textContent, text.getBoundingClientRect()]);
return boxes.flatMap(([name, a], k) => boxes.slice(0, k)
  .filter(([, b]) => a.left + 1 < b.right && b.left + 1 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom)
  .map(([other]) => [name, other]));
"""


class Pages(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.scratch = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                     "disable-background-networking", "disable-component-update", "disable-dev-shm-usage"]:
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        cls.browser = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        self.browser.set_window_size(1200, 900)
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
        self.assertEqual(done.returncode, status, done.stderr)

    def show(self, status, *words):
        name = f"{self._testMethodName}.html"
        self.snapcheck(status, *words, "--html", name)
        self.browser.get((self.scratch / name).as_uri())

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.all(selector)[0].text

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def test_steps_by_keys_buttons_and_slider(self):
        self.show(0, *FIGURE_1)
        self.assertIn("It returns (2,4)", self.text("p.now"))
        self.assertEqual(self.text(".order").split("\n")[2], "T2's scan: (2,4)")
        self.press(Keys.HOME, *[Keys.ARROW_RIGHT] * 7)
        self.assertIn("Step 7, wb", self.text("p.now"))
        self.assertEqual(self.text(".memory .touched").split(), ["B[0]", "2"])
        self.assertIn('B[i].write(v, "wb")', self.text(".source .current"))
        self.assertEqual(len(self.all(".step.future")), 6)
        self.all(".back")[0].click()
        self.assertIn("Step 6, wx", self.text("p.now"))
        self.all("input")[0].send_keys(Keys.END, Keys.ARROW_LEFT)
        self.assertIn("Step 12, b", self.text("p.now"))
        webdriver.ActionChains(self.browser).click_and_hold(self.all("input")[0]).move_by_offset(-300, 0).release().perform()
        self.assertIn("Step 3, r", self.text("p.now"))
        self.assertEqual(self.browser.execute_script(OVERLAPS), [])

    def test_lights_up_the_broken_axiom_and_shows_links(self):
        self.show(1, "check", "jayanti2/no-validate")
        note = next(note for note in self.all(".note") if "F.6" in note.text)
        note.click()
        self.assertEqual(len(self.all(".step.lit")), 4)
        linked = set()
        for _ in self.all(".step"):
            self.press(Keys.ARROW_LEFT)
            linked.update(cell.text for cell in self.all(".memory td:nth-child(3)"))
        self.assertIn("T0", linked)
        self.assertEqual(self.browser.execute_script(OVERLAPS), [])

    def test_a_long_run_stays_legible_on_a_narrow_screen(self):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": False})
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.clearDeviceMetricsOverride", {})
        self.show(3, "check", "jayanti3", "w0=1 w1=2 w0=3 | scan scan | scan", "--search", "random", "--runs", "1")
        self.assertGreaterEqual(len(self.all(".step")), 100)
        self.assertGreaterEqual(len(self.all(".band[data-event]")), 2)
        self.assertLessEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 360)
        self.assertTrue(0 < self.all(".column.now")[0].rect["x"] < 360)
        self.assertEqual(self.browser.execute_script(OVERLAPS), [])

    def test_two_bands_from_one_corner_keep_their_labels_apart(self):
        self.show(1, "check", "jayanti3/no-toggle")
        self.assertEqual(self.browser.execute_script(OVERLAPS), [])

    def test_users_text_stays_text(self):
        name = "<img src=x onerror=alert(1)>&amp;<!--<script>.jsonl"
        (self.scratch / name).write_text('{"process":0,"type":"invoke","f":"scan"}\n'
                                         '{"process":0,"type":"ok","f":"scan","value":[7]}\n')
        self.show(1, "history", name)
        self.assertIn(name, self.text(".problem"))
        self.assertEqual(self.all("img"), [])
        self.press(Keys.ARROW_LEFT)
        self.assertIn("invoked", self.text("p.now"))

    def test_find_and_the_picture_alone(self):
        self.show(0, "find", "afek", "borrowed", "--svg", "alone.svg")
        self.assertIn("returned the view", self.text(".note"))
        self.browser.get((self.scratch / "alone.svg").as_uri())
        self.assertEqual(self.all("parsererror"), [])
        self.assertGreater(len(self.all(".step")), 10)

    def test_the_course_is_linked_and_alive(self):
        self.snapcheck(0, "learn", "course")
        self.browser.get((self.scratch / "course/index.html").as_uri())
        for lesson in range(1, 9):
            self.browser.find_element(By.PARTIAL_LINK_TEXT, "Next: ").click()
            self.assertTrue(self.text("h1").startswith(f"{lesson}. "))
            for summary in self.all("summary"):
                summary.click()
            self.assertGreaterEqual(len(self.all(".run")), 2)
            for run in self.all(".run"):
                run.send_keys(Keys.HOME, Keys.ARROW_RIGHT)
                self.assertIn("Step 1,", run.find_element(By.CSS_SELECTOR, "p.now").text)
            self.assertEqual(self.browser.execute_script(OVERLAPS), [])
            for link in self.all("a"):
                self.assertTrue(Path(link.get_attribute("href").removeprefix("file://")).exists())


unittest.main()
