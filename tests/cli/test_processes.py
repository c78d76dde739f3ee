"""What only real processes show: pipes, terminals and signals."""

import os
import pty
import re
import select
import signal
import subprocess
import sys

import pytest

from networks import HUNG, parse

COMMANDS = ["gen", "expand", "solve", "schedule", "report", "convert", "verify", "batch", "sample", "protect", "rank"]
COMMANDS += ["classes", "clear", "exits"]
PIPE = subprocess.PIPE


def shell(line):
    return subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, text=True, timeout=HUNG)


def read_terminal(terminal, until=None):
    seen = b""
    while not (until and re.search(until, seen)):
        assert select.select([terminal], [], [], HUNG)[0], seen
        try:
            seen += os.read(terminal, 65536)
        except OSError:  # the other end has closed
            break
    return seen.decode()


def interrupted(command, once, by=signal.SIGINT):
    """The exit status after a Ctrl-C, which is sent once the progress line shows this."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen(command, stderr=theirs)
    try:
        os.close(theirs)
        read_terminal(ours, until=once)
        process.send_signal(by)
        return process.wait(60)
    finally:
        process.kill()
        os.close(ours)


def on_terminal(*command, **environment):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | environment
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = read_terminal(ours)
    os.close(ours)
    return process.returncode, shown


def test_the_whole_pipeline():
    done = shell("ni-gen --preset dnet100 | ni-expand | ni-solve | ni-schedule | ni-report")
    assert (done.returncode, done.stderr) == (0, "")
    assert "proved optimal" in " ".join(done.stdout.split())


def test_a_closed_pipe_ends_quietly():
    done = shell("ni-gen --preset dnet100 | ni-expand | head -1")
    assert (done.returncode, done.stdout, done.stderr) == (0, "{\n", "")


def test_a_full_disk_is_one_message():
    done = shell("ni-gen > /dev/full")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_gives_an_example_and_loads_nothing_heavy(name):
    command = [sys.executable, "-X", "importtime", "-c", f"from ni_tools.cli.{name} import main; main(['--help'])"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "example:" in done.stdout
    assert re.search(r"exit status.* 0 .* 2 .* 130 .* 143 ", " ".join(done.stdout.split("\n\n")[-1].split()), re.I)
    assert not re.search(r"\| +(numpy|networkx|rich|highspy|matplotlib|jsonschema)$", done.stderr, re.M)


def test_a_terminal_for_input_gets_the_usage():
    status, shown = on_terminal("ni-solve")
    assert status == 2 and "usage: ni-solve" in shown


def test_a_terminal_for_output_gets_the_report(river):
    status, shown = on_terminal("ni-solve", river)
    assert status == 0 and "Striking bridge" in shown and "\x1b[" in shown
    assert "\x1b" not in on_terminal("ni-solve", river, NO_COLOR="1")[1]


@pytest.mark.parametrize("method", ["exact", "lagrangian", "mip"])
def test_progress_shows_the_gap_and_ctrl_c_gives_the_best_plan(hard, tmp_path, method):
    command = ["ni-solve", hard, "--method", method, "--time-limit", "none", "-o", tmp_path / "plan.json"]
    assert interrupted(command, once=rb"flow \d+, bound \d+, gap") == 130
    solution = parse((tmp_path / "plan.json").read_text())
    assert (solution["status"], solution["stopped_by"]) == ("feasible", "interrupt")
    assert solution["lower_bound"] < solution["flow_after"] <= solution["flow_before"]


@pytest.mark.parametrize("method", ["exact", "mip"])
def test_sigterm_gives_the_best_plan_even_where_ctrl_c_is_ignored(cli, hard, tmp_path, method):
    plan, trace = tmp_path / "plan.json", tmp_path / "trace.csv"
    line = f"trap '' INT; exec ni-solve {hard} --method {method} --time-limit none --trace {trace} -o {plan}"
    assert interrupted(["bash", "-c", line], once=rb"flow \d+, bound \d+, gap", by=signal.SIGTERM) == 143
    solution = parse(plan.read_text())
    assert solution["stopped_by"] == "interrupt" and cli("verify", plan).status == 0
    assert int(trace.read_text().splitlines()[-1].split(",")[1]) == solution["flow_after"]


def test_sigterm_leaves_a_batch_what_it_has_finished(river, hard, tmp_path):
    command = ["ni-batch", river, hard, "--budget", "40", "--time-limit", "none", "--jobs", "1"]
    command += ["--out-dir", tmp_path / "out", "-o", tmp_path / "table.md"]
    assert interrupted(command, once=rb"\] 1/2", by=signal.SIGTERM) == 143
    assert (tmp_path / "table.md").read_text().startswith("1 solved, 0 skipped as finished, 0 failed, 1 left")
    assert len(list((tmp_path / "out").iterdir())) == 1


def test_ctrl_c_on_a_pipeline_still_reports(hard, tmp_path):
    os.mkfifo(started := tmp_path / "started")  # the solve waits until the report is up
    ours, theirs = pty.openpty()
    patient = f"from ni_tools.cli import report, runner; runner.GRACE_SECONDS = {HUNG}; "
    patient += f"open('{started}', 'w').close(); exit(report.main(['-q']))"
    line = f'trap : INT; (cat {started}; exec ni-solve {hard} --time-limit none) | {sys.executable} -c "{patient}"'
    process = subprocess.Popen(["bash", "-c", line], stdout=PIPE, stderr=theirs, text=True, start_new_session=True)
    os.close(theirs)
    read_terminal(ours, until=rb"flow \d+, bound")
    os.killpg(process.pid, signal.SIGINT)
    report = " ".join(process.communicate(timeout=HUNG)[0].split())
    os.close(ours)
    assert process.returncode == 130 and "the search was interrupted" in report


def test_a_protection_shows_both_bounds_and_ctrl_c_leaves_a_proof(cli, hard, tmp_path):
    result, proof = tmp_path / "result.json", tmp_path / "proof"
    command = ["ni-protect", hard, "--protect-budget", "3", "--time-limit", "none", "--proof", proof, "-o", result]
    assert interrupted(command, once=rb"guaranteed \d+, upper bound \d+") == 130
    assert parse(result.read_text())["stopped_by"] == "interrupt"
    assert cli("verify", result, "--proof", proof).status == 0
