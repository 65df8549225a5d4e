"""The pages on which one plays the scheduler."""

import json
import shlex
import subprocess
import unittest

from browser import AT_LENGTH, SEED, SNAPCHECK, InBrowser, seeded
from selenium.webdriver.common.keys import Keys

# Clicks through some given steps, and on as some numbers choose. Says what the page shows at the end.
PLAY = """
document.querySelector('.reset').click();
const texts = (selector) => [...document.querySelectorAll(selector)].map((part) => part.textContent);
const cards = document.querySelectorAll('.thread');
for (const [number, back] of arguments[0]) cards[number].querySelector(back ? `.back${back}` : '.go').click();
let thread = null;
for (const [stay, choice] of arguments[1]) {
  const buttons = [...document.querySelectorAll('.buttons button:not(.finish):enabled')];
  const own = buttons.filter((button) => button.closest('.thread') === thread);
  const among = stay && own.length > 0 ? own : buttons;
  if (among.length === 0) break;
  thread = among[choice % among.length].closest('.thread');
  among[choice % among.length].click();
}
return {
  command: texts('.command')[0],
  standings: Object.fromEntries([...document.querySelectorAll('[data-property]')].map((row) => [row.dataset.property, row.className])),
  results: texts('.thread > p span').filter((text) => text.startsWith('scan')).map((text) => text.split(' → ')[1] ?? null),
  steps: [...document.querySelectorAll('.trace .step')].map((step) => [...step.children].map((part) => part.textContent)),
};
"""

# For each diamond: its number, how many steps lie before it, and its lane among those with a step.
DIAMONDS = """
document.querySelectorAll('details').forEach((part) => { part.open = true; });
const [steps, points] = [...arguments].map((selector) => [...document.querySelectorAll(selector)]);
const middle = (part) => { const box = part.getBoundingClientRect(); return [box.x + box.width / 2, box.y + box.height / 2]; };
return points.map((point) => [point.textContent, ...[0, 1].map((axis) =>
  steps.filter((step) => middle(step)[axis] < middle(point)[axis] - 5).length)]).sort();
"""

GAMES = [
    ["naive"], ["double-collect"], ["jayanti1"], ["jayanti1/late-on"], ["jayanti1/check-first"],
    ["jayanti1", "w0=1 | w0=2 | scan", "--ignore-contract"], ["jayanti2/plain-store"], ["jayanti2+fx=always-holds"],
    ["jayanti3/no-toggle"], ["afek/first-move"], ["afek/no-borrow"], ["copy-on-write/no-cas"],
    ["left-right/one-wait", "--memory", "all-seq-cst"], ["seqlock/no-fence"], ["triple-buffer/no-release"],
    ["jayanti1", "w0=1 w1=2 | scan", "--memory", "relaxed"], ["naive", "w0=1 w0=2 | w0=3 | scan", "--memory", "relaxed"],
]


class Games(InBrowser):
    def game(self, *words):
        self.snapcheck(0, "step", *words, "--play", "game.html")
        self.open("game.html")

    def test_the_page_and_replay_agree_on_random_schedules(self):
        chance = seeded(16)
        met = set()
        for words in GAMES if AT_LENGTH or SEED else [GAMES[0], GAMES[-1]]:
            self.game(*words)
            # Few random runs go wrong, so half of them begin as a counterexample does.
            wrong = json.loads(self.snapcheck((0, 1), "check", *words, "--json"))["counterexample"] or {"schedule": []}
            steps = [(thread, (wrong["stale"] + wrong["early"]).count(k + 1)) for k, thread in enumerate(wrong["schedule"])]
            for cut in [0, 1, 2, 4] + (2 if AT_LENGTH else 1) * [len(steps)]:
                clicks = [(chance.random() < 0.6, chance.randrange(60)) for _ in range(chance.choice([9, 16, 70]))]
                page = self.browser.execute_script(PLAY, steps[:max(len(steps) - cut, 0)], clicks)
                with self.subTest(page["command"]):
                    command = shlex.split(page["command"])[1:]
                    report = json.loads(self.snapcheck((0, 1), *command, "--json"))
                    # Cycles are the one thing that a page says it does not judge.
                    broken = set(report["execution"]["broken"]) - {"lock-free", "obstruction-free"}
                    self.assertEqual({name for name, standing in page["standings"].items() if standing == "broken"}, broken)
                    for name, standing in page["standings"].items():
                        self.assertFalse(standing == "untested" and report["properties"][name]["exercised"], name)
                    results = [result and f"({','.join(map(str, result))})" for result in report["execution"]["results"]]
                    self.assertEqual(page["results"], results)
                    lines = [line.split("│ ")[1] for line in self.snapcheck((0, 1), *command).splitlines() if "│ " in line]
                    for (label, place, outcome, *_), line in zip(page["steps"], lines, strict="┆" not in "".join(lines)):
                        words_shown = f"{label} {place} {outcome}".removesuffix(" stale").removesuffix(" early").split()
                        self.assertEqual([word.rstrip(",") for word in line.split()[:len(words_shown)]], words_shown)
                    met |= broken | {flag for flag in ("--stale", "--early") if flag in command}
            self.assert_legible()
        if AT_LENGTH and SEED == 0:
            self.assertLessEqual({"linearizable", "F.6", "F.1", "S.2", "--stale", "--early"}, met)

    @unittest.skipUnless(AT_LENGTH or SEED, "it is long")
    def test_a_game_and_a_figure_put_the_same_diamonds_and_virtual_scans(self):
        chance = seeded(17)
        for words in [["jayanti1", "w0=1 w0=2 | w1=3 | scan scan"], ["jayanti2", "w0=1 | w0=2 | scan"],
                      ["jayanti3", "w0=1 | scan | scan"]]:
            self.snapcheck(0, "step", *words, "--check", "linearizable", "--play", "game.html")
            for _ in range(5 if SEED else 2):
                self.open("game.html")
                clicks = [(chance.random() < 0.5, chance.randrange(60)) for _ in range(chance.choice([20, 120]))]
                command = self.browser.execute_script(PLAY, [], clicks)["command"]
                played = self.browser.execute_script(DIAMONDS, ".trace .step", ".trace .point"), self.arrays()
                scans = [part.get_attribute("title").split(":")[0] for part in self.all(".relay .virtual")]
                self.snapcheck(0, *shlex.split(command)[1:], "--html", "run.html")
                self.open("run.html")
                self.assertIn("Jayanti's rule", self.text(".run") if played[0] else "Jayanti's rule")
                drawn = self.browser.execute_script(DIAMONDS, ".across .step", ".across .point"), self.arrays()
                self.assertEqual(played[0], drawn[0], command)
                # Each leaves out some of the registers that the run has not touched.
                for name in {"A", "X"} | {name for name in [*played[1], *drawn[1]] if name.endswith("V")}:
                    self.assertEqual(played[1].get(name), drawn[1].get(name), command)
                self.assertEqual(scans, [band.get_attribute("textContent") for band in self.all(".across .band")], command)

    @unittest.skipUnless(AT_LENGTH or SEED, "it is long")
    def test_a_game_says_when_its_goal_is_out_of_reach(self):
        chance = seeded(18)
        words = ["jayanti1/late-off", "w0=1 w1=2 | scan", "--check", "linearizable"]
        self.game(*words, "--goal", "breaks linearizable")
        for schedule in ["1111110000001", "0"] + ["1" * chance.randrange(1, 8) + "0" * chance.randrange(5) for _ in range(4)]:
            self.open("game.html", "#" + ".".join(schedule))
            said = subprocess.run([SNAPCHECK, "step", *words], input=" ".join(schedule) + "\nreach\n",
                                  capture_output=True, text=True, check=False).stdout
            self.assertEqual("no longer" in self.text(".verdict"), "No violation is reachable" in said, schedule)

    def test_a_stale_read_has_a_key_and_keeps_the_focus(self):
        self.game("naive", "w0=1 w1=2 | scan", "--memory", "relaxed")
        self.press("0", "0", "s")
        self.assertEqual(self.all(".trace .step")[2].text.split()[-3:], ["0", "stale", "relaxed"])
        self.press("u")
        self.all(".back1")[0].send_keys(Keys.ENTER)
        self.press(Keys.ENTER)
        self.assertTrue(self.browser.current_url.endswith("#0.0.1b1.1b1"))
        self.click(self.all(".bug")[0])
        self.assertIn("Broken:", self.text(".verdict"))

    def test_an_object_is_played_to_its_wrong_result(self):
        words = ["f-array/one-refresh"]
        self.game(*words)
        self.assertIn('write(v, "leaf")', self.text(".thread .current"))
        wrong = json.loads(self.snapcheck(1, "check", *words, "--json"))["counterexample"]
        self.open("game.html", "#" + ".".join(map(str, wrong["schedule"])))
        self.assertIn("read → 1", self.all(".thread")[1].text)
        self.assertIn("could have returned 2 or 3", self.text('[data-property="linearizable"]'))
        self.assert_legible()

    def test_keys_undo_reset_and_the_address(self):
        self.game("jayanti1/check-first")
        self.assertIn('X.read("wx")', self.text(".thread .current"))
        self.press("0", "1", "1", "7")
        self.assertEqual(self.text(".touched").split(), ["0", "⊥"])
        self.assertTrue(self.browser.current_url.endswith("#0.1.1"))
        self.press("u", Keys.BACKSPACE)
        self.assertIn('"wa"', self.text(".thread .current"))
        self.open("game.html", "#0.1.1.1.1.0.0.0.1.1")
        self.assertIn("broken at step 10", self.text('[data-property="J.1"]'))
        self.assertIn("not yet put to the test", self.text('[data-property="F.7a"]'))
        self.click(self.all(".undo")[0])
        self.assertNotIn("broken", self.text('[data-property="J.1"]'))
        self.click(self.all(".reset")[0])
        self.assertEqual(self.all(".trace .step"), [])

    def test_an_address_that_does_not_fit_is_followed_as_far_as_it_does(self):
        self.game("naive")
        for address in ["#0.0.0", "#0.1.9", "#0.1.1b1", "#0.1.<img src=x>"]:
            self.open("game.html", address)
            self.assertIn("stops fitting at step 3", self.text(".verdict"))
            self.assertEqual((len(self.all(".trace .step")), self.all("img")), (2, []))

    def test_finishing_an_operation_that_must_wait_comes_to_an_end(self):
        self.game("seqlock", "w0=1 | scan", "--memory", "all-seq-cst")
        self.press("0", "0")
        self.click(self.all(".finish")[1])
        self.assertLess(len(self.all(".trace .step")), 8)
        self.click(self.all(".finish")[0])
        self.click(self.all(".finish")[1])
        self.assertIn("Every thread has finished", self.text(".verdict"))


unittest.main()
