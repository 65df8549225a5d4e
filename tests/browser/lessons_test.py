"""The course, as a student takes it."""

import json
import unittest
from pathlib import Path
from urllib.parse import unquote

from browser import InBrowser
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

# Clicks some buttons of a game, and returns its verdict before each click and after the last.
CLICK = """
const [game, buttons] = arguments;
const verdict = () => game.querySelector('.verdict').innerText;
return [verdict(), ...buttons.map((button) => { game.querySelector(button).click(); return verdict(); })];
"""

# What a page of the sandbox shows, and then its verdict after a jump to the bug, if it offers one.
JUMP = """
const part = (selector) => document.querySelector(selector);
const shown = [part('h1').innerText, document.querySelectorAll('.trace .step').length, part('.threads').innerText];
if (!part('.bug').checkVisibility()) return [...shown, null];
part('.bug').click();
return [...shown, part('.verdict').innerText];
"""


class Lessons(InBrowser):
    def setUp(self):
        super().setUp()
        if not (self.scratch / "course").exists():
            self.snapcheck(0, "learn", "course")
        self.open("course/index.html")
        self.browser.execute_script("localStorage.clear()")
        self.lessons = [f"course/{Path(link.get_attribute('href')).name}" for link in self.all("li a")]
        self.assertEqual(len(self.lessons), 10)

    def solution(self, exercise=0):
        return "#" + self.all(".watch")[exercise].get_attribute("href").split("#")[1]

    def assert_links_lead_somewhere(self):
        for link in self.browser.execute_script("return [...new Set([...document.links].map((a) => a.href))]"):
            path, _, anchor = unquote(link).removeprefix("file://").partition("#")
            self.assertTrue(Path(path).exists(), link)
            self.assertTrue(not path.endswith("glossary.html") or not anchor or f'id="{anchor}"' in Path(path).read_text(), link)

    def test_every_exercise_is_solved_by_clicking_and_remembered(self):
        count = len(self.lessons)
        solved = 0
        for number in range(1, count + 1):
            self.click(self.browser.find_element(By.PARTIAL_LINK_TEXT, "Next: " if number > 1 else "Start"))
            self.assertTrue(self.text("h1").startswith(f"{number}. "))
            for k, game in enumerate(self.all(".game")):
                self.browser.execute_script("arguments[0].scrollIntoView()", game)
                steps = [word.partition("b") for word in self.solution(k)[1:].split("=")[-1].split(".")]
                *buttons, last = [f".thread:nth-child({int(thread) + 1}) .{f'back{back}' if back else 'go'}" for thread, _, back in steps]
                # A click of the mouse is slow, so it takes only the last step.
                for verdict in self.browser.execute_script(CLICK, game, buttons):
                    self.assertNotRegex(verdict, "Solved|no longer")
                self.click(game.find_element(By.CSS_SELECTOR, last))
                self.assertIn("Solved", game.find_element(By.CSS_SELECTOR, ".verdict").text)
                self.assertTrue(self.browser.current_url.endswith(self.solution(k)))
                self.assertEqual([link.is_displayed() for link in self.all(".watch")].count(True), k + 1)
                solved += 1
            self.assertTrue(self.all("a.term"))
            self.assert_links_lead_somewhere()
        self.assertEqual(solved, 15)
        for page in ["teaching", "glossary", "sandbox-naive", "index"]:
            self.open(f"course/{page}.html")
            self.assert_links_lead_somewhere()
        self.open("course/index.html")
        self.assertEqual(len(self.all(".done")), count)
        self.open(self.lessons[0])
        self.assertIn("solved this before", self.text(".verdict"))
        self.click(self.all(".mine")[0])
        self.assertIn("Solved", self.text(".verdict"))

    def test_keys_go_to_what_is_in_sight(self):
        self.open(self.lessons[1])
        self.press("0")
        self.assertEqual(self.all(".trace .step"), [])
        self.browser.execute_script("document.querySelector('.suspense').scrollIntoView()")
        self.press(Keys.ARROW_RIGHT)
        self.assertIn("Step 1,", self.text(".suspense"))

    def test_virtual_scans_are_the_main_view_of_their_lesson(self):
        self.open(self.lessons[5], "#1.1.1")
        self.all(".suspense")[0].send_keys(Keys.END)
        self.assertEqual([part.text for part in self.all(".suspense .relay .virtual")], ["σ1", "σ2"])
        self.assertEqual(self.all(".suspense .operation")[1].text, "scan → (1), from σ2")
        self.assertEqual([part.text for part in self.all(".game .relay .virtual")], ["σ1"])
        self.assertEqual(self.all(".timeline, .trace"), self.all(".every-step:not([open]) :is(.timeline, .trace)"))

    def test_instants_are_placed_and_marked(self):
        def mark(*steps):
            for menu, step in zip(self.all(".instants select"), steps, strict=True):
                Select(menu).select_by_value(str(step - 1))
            self.click(self.all(".instants button")[0])
            return self.text(".marked")

        self.open(self.lessons[2])
        self.assertEqual(self.all(".placing .point"), [])
        self.assertIn("4 of 5", mark(7, 14, 1, 11, 13))
        self.assertIn("cell 1 of the result", self.text(".not-right"))
        self.assertEqual(len(self.all(".across .chosen")), 5)
        self.assertIn("w1=3, w0=1, scan, w1=4, w0=2", mark(7, 14, 1, 13, 13))

    def test_a_prediction_is_answered(self):
        self.open(self.lessons[0])
        for k, reply in enumerate(["Not so", "Right"]):
            self.click(self.all(".choice summary")[k])
            self.browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
            self.assertEqual([part.text[:len(reply)] for part in self.all(".choice[open] p")], [reply])

    def test_a_wrong_answer_or_a_shown_solution_earns_no_mark(self):
        self.open(self.lessons[0])
        self.browser.execute_script("document.querySelector('.game').scrollIntoView()")
        self.press("00")
        self.assertIn("can no longer be met", self.text(".verdict"))
        self.press("0111")
        self.assertIn("the goal was not met", self.text(".verdict"))
        self.open(self.lessons[0], self.solution())
        self.assertIn("Solved", self.text(".verdict"))
        self.open("course/index.html")
        self.assertEqual(self.all(".done"), [])

    def test_hints_come_one_at_a_time(self):
        def offered():
            return [part.is_displayed() for part in self.all(".hint, .solution")]

        self.open(self.lessons[0])
        self.assertEqual(offered(), [True, False, False])
        self.click(self.all(".hint summary")[0])
        self.browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        self.assertEqual(offered(), [True, True, False])
        self.open(self.lessons[0])
        self.assertEqual(offered(), [True, True, False])

    def test_a_run_does_not_give_away_its_prediction(self):
        for lesson in self.lessons:
            self.open(lesson)
            (run,) = self.all(".suspense")
            self.assertNotRegex(run.text, "VIOLAT|FOUND|Broken|returns|gives these")
            self.assertEqual(self.browser.execute_script(
                "return [...arguments[0].querySelectorAll('.step, .caption, .point')]"
                ".filter((part) => getComputedStyle(part).visibility === 'visible').length", run), 0)
            run.send_keys(Keys.ARROW_RIGHT)
            self.assertIn("Step 1,", run.text)
            run.send_keys(Keys.END)
            self.assertRegex(run.text, "VIOLAT|FOUND")

    def test_no_arrow_crosses_a_step_in_any_figure(self):
        sizes = [(400, 800), (1280, 720), (1920, 1080)]
        for lesson in self.lessons:
            # Each opens at the size at which the one before was left.
            sizes.reverse()
            self.open(lesson)
            self.browser.execute_script(
                "document.querySelectorAll('details').forEach((part) => { part.open = true; });"
                "location.hash = arguments[0]; dispatchEvent(new Event('hashchange'))", self.solution())
            self.all(".suspense")[0].send_keys(Keys.END)
            for size in sizes:
                with self.subTest(lesson=lesson, size=size):
                    self.resize(*size)
                    self.browser.execute_script("document.querySelectorAll('.scroller').forEach((part) => part.scrollTo(0, 0))")
                    self.assertGreater(self.assert_legible(), 2)

    def test_the_sandbox_has_every_model(self):
        self.click(self.browser.find_element(By.LINK_TEXT, "Sandbox"))
        links = {link.text: Path(link.get_attribute("href")).name for link in self.all("li a")}
        self.assertEqual(len(links), len(json.loads(self.snapcheck(0, "list", "--json"))["models"]))
        self.assertEqual(next(iter(links)), "naive")
        jumped = 0
        for name, page in links.items():
            if "/" in name:
                self.assertNotIn("No schedule of it", (self.scratch / "course" / page).read_text(), name)
            self.open(f"course/{page}")
            self.press("0")
            title, steps, threads, verdict = self.browser.execute_script(JUMP)
            self.assertEqual((title, steps), (name, 1))
            self.assertNotIn("not at hand", threads)
            if verdict is not None:
                self.assertIn("Broken:", verdict, name)
                jumped += 1
        self.assertGreater(jumped, 25)


unittest.main()
