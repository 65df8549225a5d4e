"""Runs the seeded tests on fresh seeds: soak.py BUILD MINUTES. `./run soak` calls it.

It starts with every test whose file asks for a seed, and drops those that turn out not to use one.
"""

import collections
import json
import os
import random
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ANNOUNCEMENT = "Seeded with SNAPCHECK_SEED="
SKIPPED = 77
Test = collections.namedtuple("Test", "name command timeout")


def candidates(build):
    files = {}
    for program in filter(Path.exists, (build / "tests/snapcheck_tests", build / "tests/native_tests")):
        with tempfile.NamedTemporaryFile() as listing:
            subprocess.run([program, "--gtest_list_tests", f"--gtest_output=json:{listing.name}"],
                           stdout=subprocess.DEVNULL, check=True)
            files |= {f"--gtest_filter={suite['name']}.{test['name']}": test["file"]
                      for suite in json.load(listing)["testsuites"] for test in suite["testsuite"]}
    known = subprocess.check_output(["ctest", "--test-dir", build, "--show-only=json-v1", "-LE", "extended"], text=True)
    for test in json.loads(known[known.index("{"):])["tests"]:
        sources = [files.get(word, word) for word in test.get("command", []) if word in files or word.endswith("_test.py")]
        if any("seeded(" in (ROOT / source).read_text() for source in sources):
            properties = {entry["name"]: entry["value"] for entry in test["properties"]}
            yield Test(test["name"], test["command"], properties.get("TIMEOUT", 600))


class Run:
    def __init__(self, test):
        self.test = test
        self.seed = random.randrange(1, 2**32)
        self.log = tempfile.TemporaryFile("w+", errors="replace")
        self.deadline = time.monotonic() + test.timeout
        self.process = subprocess.Popen(test.command, env=os.environ | {"SNAPCHECK_SEED": str(self.seed)}, start_new_session=True,
                                        stdin=subprocess.DEVNULL, stdout=self.log, stderr=subprocess.STDOUT)

    def is_over(self):
        return self.process.poll() is not None or time.monotonic() > self.deadline

    def finish(self):
        """Ends it and whatever it started, and returns its output."""
        note = ""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()
            note = f"It was still running after {self.test.timeout:g} s.\n"
        with self.log:
            self.log.seek(0)
            return self.log.read() + note


def main(build, minutes):
    tests = list(candidates(Path(build).resolve()))
    queue = collections.deque(random.sample(tests, len(tests)))
    end = time.monotonic() + 60 * float(minutes)
    running, failures, passed = [], [], collections.Counter()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print(f"Soaking for {minutes} min.", flush=True)
    try:
        while time.monotonic() < end and (queue or running):
            while queue and len(running) < len(os.sched_getaffinity(0)):
                running.append(Run(queue.popleft()))
            time.sleep(0.01)
            for run in list(filter(Run.is_over, running)):
                running.remove(run)
                output = run.finish()
                if run.process.returncode not in (0, SKIPPED):
                    # A test that has failed is not run again, so that it cannot bury the others.
                    failures.append(f"SNAPCHECK_SEED={run.seed} ./run test -R {shlex.quote(f'^{run.test.name}$')}")
                    print(f"{output}\nFAILED: {run.test.name}, on seed {run.seed}\n  {failures[-1]}\n", flush=True)
                elif ANNOUNCEMENT in output:
                    passed[run.test.name] += 1
                    queue.append(run.test)
    except KeyboardInterrupt:
        print("Interrupted.")
    finally:
        for run in running:
            run.finish()
    print(f"{sum(passed.values())} runs of {len(passed)} tests passed, and {len(failures)} failed.")
    if failures:
        print("To repeat them:", *failures, sep="\n  ")
    sys.exit(1 if failures else 0)


main(*sys.argv[1:])
