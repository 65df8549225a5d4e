"""The pages that show one run."""

import unittest

from browser import AT_LENGTH, InBrowser
from selenium import webdriver
from selenium.webdriver.common.keys import Keys

FIGURE_1 = ["replay", "jayanti1", "w0=2 w0=3 | w1=4 | scan", "--schedule", "2 2 2 2 0 0 0 0 1 2 2 2 2"]

RED = """return [...document.querySelectorAll('.run, .run *')].some((part) =>
  ['color', 'fill', 'stroke', 'borderLeftColor'].some((name) => getComputedStyle(part)[name] === 'rgb(179, 38, 30)'))"""


class Pages(InBrowser):
    def show(self, status, *words):
        self.snapcheck(status, *words, "--html", "run.html")
        self.open("run.html")

    def test_steps_by_keys_buttons_and_slider(self):
        self.show(0, *FIGURE_1)
        self.assertIn("It returns (2,4)", self.text("p.now"))
        self.assertEqual(self.text(".order").split("\n")[2], "T2's scan: (2,4)")
        self.press(Keys.HOME, *[Keys.ARROW_RIGHT] * 7)
        self.assertIn("Step 7, wb", self.text("p.now"))
        self.assertEqual(self.arrays(), {"A": ["2", "0"], "B": ["2", "⊥"], "X": ["true"], "T2’s V": ["0", ""]})
        self.assertIn('B[i].write(v, "wb")', self.text(".source .current"))
        self.assertEqual(len(self.all(".across .step.future")), 6)
        self.all(".back")[0].click()
        self.assertIn("Step 6, wx", self.text("p.now"))
        self.all("input")[0].send_keys(Keys.END, Keys.ARROW_LEFT)
        self.assertIn("Step 12, b", self.text("p.now"))
        self.assertEqual((self.text(".own .touched s"), self.text(".own .touched ins")), ("0", "2"))
        webdriver.ActionChains(self.browser).click_and_hold(self.all("input")[0]).move_by_offset(-270, 0).release().perform()
        self.assertIn("Step 3, r", self.text("p.now"))
        self.assert_legible()

    def test_lights_up_the_broken_axiom_and_shows_links(self):
        self.show(1, "check", "jayanti2/no-validate")
        note = next(note for note in self.all(".note") if "F.6" in note.text)
        note.click()
        self.assertEqual(len(self.all(".across .step.lit")), 4)
        linked = set()
        for _ in self.all(".across .step"):
            self.press(Keys.ARROW_LEFT)
            linked.update(cell.text for cell in self.all(".links"))
        self.assertIn("link: T0", linked)
        self.assert_legible()

    @unittest.skipUnless(AT_LENGTH, "it is long")
    def test_a_long_run_stays_legible_on_a_narrow_screen(self):
        self.resize(360, 740)
        self.show(3, "check", "jayanti3", "w0=1 w1=2 w0=3 | scan scan | scan", "--search", "random", "--runs", "1")
        self.assertGreaterEqual(len(self.all(".relay .virtual")), 2)
        self.click(self.all(".every-step summary")[0])
        self.assertGreaterEqual(len(self.all(".down .step")), 100)
        self.assertGreaterEqual(len(self.all(".across .band[data-event]")), 2)
        self.assert_legible()
        self.resize(1280, 720)
        self.press(Keys.ARROW_LEFT)
        self.assertTrue(0 < self.all(".across .column.now")[0].rect["x"] < 1280)
        self.assert_legible()

    @unittest.skipUnless(AT_LENGTH, "it is long")
    def test_two_bands_from_one_corner_keep_their_labels_apart(self):
        self.show(1, "check", "jayanti3/no-toggle")
        self.click(self.all(".note")[0])
        self.assert_legible()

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

    def test_an_arrow_through_a_step_would_be_noticed(self):
        self.show(0, *FIGURE_1)
        self.browser.execute_script("document.querySelector('.across .arrow path').setAttribute('d', 'M0 50L900 50')")
        self.assertRaisesRegex(AssertionError, "crossed", self.assert_legible)

    @unittest.skipUnless(AT_LENGTH, "it is long")
    def test_red_means_wrong(self):
        for status, words in [(0, FIGURE_1), (0, ["find", "jayanti2", "w0=1 | w0=2 | scan", "helped"]), (1, ["check", "naive"])]:
            self.show(status, *words)
            self.assertEqual(self.browser.execute_script(RED), status == 1, words)

    def test_the_boldest_arrow_is_the_forward_and_each_point_lies_in_its_operation(self):
        self.show(0, *FIGURE_1)
        boldest = max(self.all(".across .arrow"), key=lambda arrow: float(arrow.value_of_css_property("stroke-width")[:-2]))
        self.assertIn("forwards", boldest.get_attribute("class"))
        points = [point.rect for point in self.all(".across .point")]
        bars = [self.all(".across .bar")[k].rect for k in (0, 2, 3, 1)]
        self.assertEqual([point["x"] for point in points], sorted(point["x"] for point in points))
        for point, bar in zip(points, bars, strict=True):
            for start, size in [("x", "width"), ("y", "height")]:
                self.assertTrue(bar[start] <= point[start] <= bar[start] + bar[size] - point[size])

    def test_the_bold_arrow_of_a_wrong_result_is_the_one_that_brought_it(self):
        self.show(1, "check", "jayanti1/no-reset", "--check", "linearizable")
        (key,) = self.all(".across .key")
        self.assertEqual(("arrow forwards key now", "12"), (key.get_attribute("class"), key.get_attribute("data-from")))

    @unittest.skipUnless(AT_LENGTH, "it is long")
    def test_the_verdict_is_in_sight_and_the_timeline_fills_the_screen(self):
        for width, height in [(400, 800), (1280, 720), (1920, 1080)]:
            self.resize(width, height)
            self.show(1, "check", "naive")
            note = self.all(".note")[0].rect
            self.assertLess(note["y"] + note["height"], height)
            self.assertGreater(max(svg.rect["width"] for svg in self.all("svg")), 0.75 * width)

    @unittest.skipUnless(AT_LENGTH, "it is long")
    def test_a_run_too_long_for_the_screen_is_also_shown_whole(self):
        self.show(0, "replay", "afek", "w0=1 w1=2 w0=3 | scan scan", "--schedule", "0 " * 18 + "1 " * 8)
        self.assertEqual([part.text for part in self.all(".overview span")][-2:], ["T1 scan", "T1 scan"])

    def test_a_weak_run_shows_the_orders(self):
        self.show(1, "check", "jayanti1", "w0=1 w1=2 | scan", "--memory", "r=relaxed")
        self.assertEqual({step.text.split()[-1] for step in self.all(".across .step")} - {"seq-cst"}, {"relaxed"})

    @unittest.skipUnless(AT_LENGTH, "it is long")
    def test_dark_print_and_the_projector(self):
        def look():
            return self.all("body")[0].value_of_css_property("background-color"), self.all(".controls")[0].is_displayed()

        self.show(0, *FIGURE_1)
        self.addCleanup(self.browser.execute_cdp_cmd, "Emulation.setEmulatedMedia", {})
        dark = [{"name": "prefers-color-scheme", "value": "dark"}]
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": dark})
        self.assertEqual(look(), ("rgba(20, 20, 20, 1)", True))
        self.click(self.all(".project")[0])
        self.assertEqual((self.all(".run")[0].rect["width"], self.all(".source")[0].is_displayed()), (1280, False))
        self.press(Keys.ESCAPE)
        self.assertTrue(self.all(".source")[0].is_displayed())
        self.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print", "features": dark})
        self.assertEqual(look(), ("rgba(255, 255, 255, 1)", False))

    def test_a_mutant_shows_its_change(self):
        self.show(1, "check", "jayanti2/no-validate")
        self.assertIn("fx", self.text(".diff del"))


unittest.main()
