"""Measures wall time and peak memory beside SPIN and Relacy's full search, and prints Markdown.

Usage: benchmark.py SNAPCHECK [--quick | --real-code]. With --quick, the searches that take minutes are left out.
With --real-code, only SPIN and that table are run.
"""

import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

SNAPCHECK = os.path.abspath(sys.argv[1])
QUICK = "--quick" in sys.argv[2:]
BASELINE = Path(__file__).resolve().with_name("jayanti3.pml")
TWO_SCANNERS = "w0=1 w1=2 | scan | scan"
ONLY_LINEARIZABLE = ["--check", "linearizable"]
ONLY_STATES = ["--search", "states"]


@dataclass
class Measured:
    seconds: float
    megabytes: float
    output: str
    log: str


def measure(command, repeats, status=0):
    """The median time and the greatest peak. GNU time reports the peak of the command alone."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=False)
        if done.returncode != status:
            sys.exit(f"{command}: exit status {done.returncode}\n{done.stdout[:2000]}{done.stderr}")
        runs.append(Measured(time.perf_counter() - start, int(done.stderr.split()[-1]) / 1024, done.stdout, done.stderr))
    return Measured(statistics.median(r.seconds for r in runs), max(r.megabytes for r in runs), runs[0].output, runs[0].log)


def check(model, scenario, *options, jobs=1, repeats=3, status=0, launcher=()):
    """Only a search that was complete is ever reported."""
    run = measure([*launcher, SNAPCHECK, "check", model, scenario, "--json", "--jobs", str(jobs), *options], repeats, status)
    report = json.loads(run.output)
    if not all(entry["exhaustive"] for entry in report["properties"].values()):
        sys.exit(run.output)
    return run, report["executions"] or report["states"] or report["runs"]


def prove(model, client, *options, repeats=3):
    run = measure([SNAPCHECK, "prove", model, client, "--json", "--jobs", "2", *options], repeats)
    return run, json.loads(run.output)["states"]


def spin():
    subprocess.run(["spin", "-DN=2", "-DWRITES=2", "-DSCANNERS=2", "-a", BASELINE], check=True, capture_output=True)
    subprocess.run("gcc -O2 -DSAFETY -DNOFAIR -DNOBOUNDCHECK -DMEMLIM=16000 -o pan pan.c".split(), check=True)
    run = measure(["./pan", "-w26"], 1)
    if "errors: 0" not in run.output or "Search not completed" in run.output:
        sys.exit(run.output)
    return run, int(float(re.search(r"(\S+) states, stored", run.output)[1]))


def table(title, *columns):
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(name, result, peer=None, more=()):
    run, size = result
    cells = [name.replace("|", "\\|"), f"{size:,}", f"{run.seconds:.3g} s", f"{run.megabytes:,.0f} MB"]
    if peer:
        cells += [f"{peer[0].seconds / run.seconds:,.1f}", f"{run.megabytes / peer[0].megabytes:.3f}"]
    print(f"| {' | '.join([*cells, *more])} |", flush=True)


def several_processes(spin_seconds):
    table("Several processes", "processes", "states", "time", "memory of each", "bytes sent for each state", "share of SPIN's time")
    scenario = "w0=1 | scan | scan | scan" if QUICK else "w0=1 w1=2 | scan | scan | scan"
    for count in (1, 2, 3):
        launcher = ("mpirun --allow-run-as-root --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader "
                    f"--mca oob_tcp_if_include lo --mca mpi_yield_when_idle 1 -n {count}").split() if count > 1 else []
        run, states = check("jayanti3", scenario, *ONLY_LINEARIZABLE, "--no-reduce", "twins", "--verbose",
                            jobs=2 if count == 1 else 1, repeats=1, launcher=launcher)
        used = [(int(memory), int(sent)) for memory, sent in re.findall(r"used (\d+) MB and sent (\d+)", run.log)] or [(round(run.megabytes), 0)]
        print(f"| {count} | {states:,} | {run.seconds:.3g} s | {', '.join(str(memory) for memory, _ in used)} MB | "
              f"{sum(sent for _, sent in used) / states:.1f} | {run.seconds / spin_seconds:.2f} |", flush=True)


def history(operations, processes, cells, values=None, single_writer=False, crashes=0, wrong=False):
    """A history of an atomic object. Values are distinct unless there are only so many. If `wrong`, the last scan is."""
    dice, memory, running = random.Random(1), [0] * cells, {}
    crashing = set(dice.sample(range(operations), crashes))
    begun, first_write, records = 0, None, []
    while begun < operations or running:
        p = dice.randrange(processes)
        op = running.get(p)
        if op is None:
            if begun == operations:
                continue
            write = [p if single_writer else dice.randrange(cells), dice.randrange(values) if values else begun + 1]
            op = running[p] = {"process": p, "type": "invoke", "f": "scan", "value": None, "crashes": begun in crashing}
            if op["crashes"] or dice.random() < 0.5:
                op.update(f="write", value=write)
            begun += 1
        elif op["type"] == "invoke":
            if op["f"] == "write" and (not op["crashes"] or dice.random() < 0.5):
                memory[op["value"][0]] = op["value"][1]
                first_write = first_write or op["value"]
            op.update(type="info" if op["crashes"] else "ok", value=op["value"] or list(memory))
            continue
        else:
            del running[p]
        records.append(json.dumps(op))
    if wrong:
        memory[first_write[0]] = -1 if values else first_write[1]
        records += [json.dumps({"process": 0, "type": kind, "f": "scan", "value": memory}) for kind in ("invoke", "ok")]
    return judged(records, wrong)


def cas_history(operations, processes, keys):
    """Jepsen's usual test, as its log: reads, writes and compare-and-sets of five values. One in fifty crashes."""
    dice, memory, running, lines = random.Random(1), {}, {}, []
    while operations or running:
        p = dice.randrange(processes)
        if p not in running and operations:
            operations -= 1
            f, key, old, new = dice.choice(["read", "write", "cas"]), dice.randrange(keys), dice.randrange(5), dice.randrange(5)
            running[p] = {"type": "invoke", "f": f, "key": key, "value": {"read": "nil", "write": new, "cas": [old, new]}[f]}
            op = running[p]
        elif p in running and running[p]["type"] == "invoke":
            op = running[p]
            held = memory.get(op["key"], "nil")
            fails = op["f"] == "cas" and op["value"][0] != held
            op["type"] = "info" if dice.randrange(50) == 0 else "fail" if fails else "ok"
            if op["f"] == "read":
                op["value"] = held
            elif not fails and (op["type"] == "ok" or dice.random() < 0.5):
                memory[op["key"]] = op["value"][1] if op["f"] == "cas" else op["value"]
            continue
        elif not (op := running.pop(p, None)):
            continue
        lines.append(f"{p} :{op['type']} :{op['f']} [{op['key']} {op['value']}]")
    return judged(lines, options=["--initial", "nil"])


def judged(records, wrong=False, options=()):
    Path("history.jsonl").write_text("\n".join(records), encoding="utf-8")
    run = measure([SNAPCHECK, "history", "history.jsonl", "--json", *options], 3, status=int(wrong))
    return run, json.loads(run.output)["operations"]


def histories(spin_seconds):
    table("Recorded histories", "history", "operations", "time", "memory", "share of SPIN's time")
    for name, result in [
        ("20 processes, 20 cells, one writer each, 3 values", history(50_000, 20, 20, values=3, single_writer=True)),
        ("5 processes, 4 cells, 5 values, 50 crashed writes, a wrong scan", history(2000, 5, 4, values=5, crashes=50, wrong=True)),
        ("200 processes, 200 cells, one writer each, distinct values", history(2000, 200, 200, single_writer=True)),
        ("the same, with a stale scan", history(2000, 200, 200, single_writer=True, wrong=True)),
        ("64 processes, 4 cells, distinct values", history(20_000, 64, 4)),
        ("5 processes, 4 cells, 5 values, 2% crashed writes", history(20_000, 5, 4, values=5, crashes=400)),
        ("the same, ten times as long", history(200_000, 5, 4, values=5, crashes=4000)),
        ("read, write and cas: 10 processes, 1 key, 5 values, 2% crashed", cas_history(20_000, 10, 1)),
        ("the same, ten times as long", cas_history(200_000, 10, 1)),
        ("the same, with 100 processes and 100 keys", cas_history(200_000, 100, 100)),
    ]:
        row(name, result, more=[f"{result[0].seconds / spin_seconds:.3f}"])


def many_readers(spin_seconds):
    table("Many readers, with two jobs", "model, scenario, options", "executions or states", "time", "memory", "share of SPIN's time")
    for model, writes, scanners, options in [
        ("seqlock", "w0=1 w1=2 w0=3 w1=4", 5, []),
        ("left-right", "w0=1 w1=2", 5, []),
        ("left-right", "w0=1 w1=2", 4, []),
        ("left-right", "w0=1 w1=2", 4, ["--no-reduce", "twins"]),
        ("left-right", "w0=1 w1=2", 6, ["--memory", "all-seq-cst"]),
    ]:
        result = check(model, writes + " | scan" * scanners, *options, jobs=2)
        row(" ".join([f"{model}, `{writes}` and {scanners} scanners", *options]), result, more=[f"{result[0].seconds / spin_seconds:.3f}"])


def mutants(spin_seconds):
    table("Mutants, with two jobs", "model, scenario", "mutants", "time", "memory", "share of SPIN's time")
    scenario = "w0=1 | w1=2 w0=3 | scan scan"
    run = measure([SNAPCHECK, "mutate", "jayanti2", scenario, "--json", "--jobs", "2"], 1)
    row(f"jayanti2, `{scenario}`", (run, len(json.loads(run.output)["mutants"])), more=[f"{run.seconds / spin_seconds:.2f}"])


def real_code(spin_seconds):
    """The code is in tests/native/code."""
    table("Real code", "code, scenario, options", "states or executions", "time", "memory", "share of SPIN's time")
    program = Path(SNAPCHECK).parent / "tests/real_code_cases"
    seq_cst = ["--memory", "seq-cst"]
    large = "put(1,5) put(2,6) put(1,7) | put(3,4) all | all all"
    for words, status in [
        (["xenium-seqlock", *seq_cst], 0),
        (["xenium-two-slots"], 1),
        (["abseil"], 0),
        (["racy", "--allow-races"], 0),
        (["rcu"], 0),
        (["monitor"], 0),
        (["xenium-left-right", *seq_cst], 0),
        (["xenium-left-right", large, *seq_cst], 0),
        (["xenium-left-right", "put(1,5) put(2,6) put(1,7) | put(3,4) put(2,8) all | all all all", *seq_cst], 0),
        (["xenium-left-right-with-64-mb", *seq_cst], 0),
        (["xenium-left-right-with-64-mb", large, *seq_cst], 0),
    ]:
        run = measure([program, "check", *words, "--json", "--jobs", "2"], 3, status)
        report = json.loads(run.output)
        name = " ".join(f"`{word}`" if "|" in word else word for word in words)
        row(name, (run, report["executions"] or report["states"]), more=[f"{run.seconds / spin_seconds:.3f}"])


def main():
    figures = ["time", "memory"]
    ratios = [*figures, "times as fast", "share of memory"]

    table("Beside SPIN", "search", "states", *ratios)
    peer = spin()
    row("SPIN", peer, peer)
    if "--real-code" in sys.argv[2:]:
        return real_code(peer[0].seconds)
    for jobs in (1, 2):
        row(f"snapcheck, `--jobs {jobs}`", check("jayanti3", TWO_SCANNERS, *ONLY_LINEARIZABLE, jobs=jobs), peer)
    row("every axiom and lemma, `--jobs 2`", check("jayanti3", TWO_SCANNERS, jobs=2), peer)
    for reduction in ("twins", "dead-values", "inclusion", "idle-steps", "minimize"):
        row(f"`--jobs 1 --no-reduce {reduction}`",
            check("jayanti3", TWO_SCANNERS, *ONLY_LINEARIZABLE, "--no-reduce", reduction), peer)

    spin_seconds = peer[0].seconds
    several_processes(spin_seconds)

    table("Proofs", "model, client", "states", *figures, "share of SPIN's time above")
    six = " | ".join(f"w{cell} scan" for cell in range(6))
    for model, client, options, slow in [
        ("jayanti2", "w0 w1 | w0 w1 | scan", [], False),
        ("jayanti3", "w0 | scan | scan", [], False),
        ("jayanti3", "w0 w1 | scan | scan", ["--simple"], True),
        ("jayanti3", "w0 w1 | scan | scan", ONLY_LINEARIZABLE, True),
        ("bowman", six, ["--simple"], True),
        ("f-array", "write read | write read | write read", [], True),
    ]:
        if not (slow and QUICK):
            result = prove(model, client, *options, repeats=1 if slow else 3)
            row(" ".join([f"{model}, `{client}`", *options]), result, more=[f"{result[0].seconds / spin_seconds:.2f}"])

    table("Beside Relacy's full search", "search", "runs or states", *ratios)
    figure = ["jayanti1", "w0=2 w0=3 | w1=4 | scan", *ONLY_LINEARIZABLE]
    peer = check(*figure, "--search", "full")
    row("`full`", peer, peer)
    row("`states`", check(*figure, *ONLY_STATES, repeats=9), peer)

    table("Relacy's search of the states, with every property", "model, search", "interleavings", "runs", "states", "time", "memory", "share of `full`'s time")
    for model, search in [("jayanti1", "full"), ("jayanti1", "relacy"), ("jayanti1", None), ("afek", "relacy"), ("jayanti2", "relacy")]:
        run = measure([SNAPCHECK, "check", model, "--json", "--count", *(["--search", search] if search else [])], 1 if search == "full" else 3)
        report = json.loads(run.output)
        work = report["relacy"] or {"runs": report["runs"], "states": 0}
        if search == "full":
            full_seconds = run.seconds
        print(f"| {model}, {f'`{search}`' if search else 'by default'} | {report['interleavings']:.3g} | {work['runs']:,} | {work['states']:,} | "
              f"{run.seconds:.3g} s | {run.megabytes:,.0f} MB | {run.seconds / full_seconds:.3f} |", flush=True)

    table("Weak memory", "model, scenario, memory", "executions", *figures, "times as long as for sequential consistency",
          "times as many a second as `full` makes runs")
    eight = " ".join(f"w0={k + 1}" for k in range(8)) + " | " + " ".join(["scan"] * 8)
    for model, scenario, memory, status in [
        ("jayanti1", "w0=1 w0=2 | w1=3 w1=4 | scan scan", "relaxed", 1),
        ("jayanti2", "w0=1 | w0=2 w1=3 | scan", "seq-cst", 0),
        ("triple-buffer", eight, "as-written", 0),
    ]:
        result, easier = (check(model, scenario, "--memory", memory, "--search", "rc11", "--keep-going", "--check", f"{name},race-free,wait-free", status=status)
                          for name in ("linearizable", "sequentially-consistent"))
        pace = result[1] / result[0].seconds / (peer[1] / peer[0].seconds)
        shown = "eight writes and eight scans" if scenario == eight else f"`{scenario}`"
        row(f"{model}, {shown}, {memory}", result, more=[f"{result[0].seconds / easier[0].seconds:.1f}", f"{pace:.1f}"])

    table("Other scenarios, with two jobs", "model, scenario, options", "states", *figures, "share of SPIN's time")
    for model, scenario, options, slow in [
        ("jayanti1", "w0=2 w1=3 | scan", [], False),
        ("afek", "w0=1 w0=2 | w1=3 | scan", [], False),
        ("jayanti3", "w0=1 scan | w1=2 scan", [], False),
        ("jayanti2", "w0=1 | w0=2 | w1=3 | scan", [], False),
        ("jayanti1", "w0=1 w0=2 | w1=3 w1=4 | scan scan", [], False),
        ("jayanti1", "w0=1 w0=2 | w1=3 w1=4 | scan scan", ["--no-reduce", "punctuality"], True),
        ("jayanti3", "w0=1 scan | w1=2 scan | w2=3 scan", ONLY_LINEARIZABLE, True),
        ("afek-bounded", "w0=1 w0=2 w0=3 | w1=4 w1=5 | scan scan", ONLY_LINEARIZABLE, False),
        ("afek-bounded", "w0=1 w0=2 w0=3 | w1=4 w1=5 | scan scan", [*ONLY_LINEARIZABLE, "--no-reduce", "private-steps"], True),
        ("afek-bounded", "w0=1 w0=2 w0=3 | w1=4 w1=5 w1=6 | scan scan scan", ONLY_LINEARIZABLE, True),
        ("histogram", "observe(0) observe(2) collect | observe(3) collect observe(1) | collect observe(4)", [], False),
        ("snap-collector", "insert(0) remove(2) | iterate | iterate", [], False),
    ]:
        if not (slow and QUICK):
            result = check(model, scenario, *options, *ONLY_STATES, jobs=2, repeats=1 if slow else 3)
            row(" ".join([f"{model}, `{scenario}`", *options]), result, more=[f"{result[0].seconds / spin_seconds:.3f}"])

    many_readers(spin_seconds)
    if not QUICK:
        mutants(spin_seconds)
    real_code(spin_seconds)
    histories(spin_seconds)


with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    main()
