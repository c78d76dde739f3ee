"""Completion, help, and advice on mistyped flags."""

import subprocess
import sys
from pathlib import Path

import pytest


def completed(cli, needs, tmp_path, shell, line):
    (script := tmp_path / "_ni-solve").write_text(cli("solve", "--completion", shell).out)
    command = [needs(shell), "-c", line.replace("SCRIPT", str(script))]
    done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=tmp_path)
    return done.stdout


def test_bash_completes_a_flag(cli, needs, tmp_path):
    line = "source SCRIPT; COMP_WORDS=(ni-solve --dura); COMP_CWORD=1; "
    line += "$(complete -p ni-solve | sed 's/.*-F //; s/ .*//'); echo ${COMPREPLY[@]}"
    assert completed(cli, needs, tmp_path, "bash", line).split() == ["--duration"]


def test_fish_completes_a_flag(cli, needs, tmp_path):
    assert completed(cli, needs, tmp_path, "fish", "source SCRIPT; complete -C 'ni-solve --dura'").startswith(
        "--duration"
    )


def test_zsh_takes_the_script(cli, needs, tmp_path):
    line = "zsh -n SCRIPT && fpath+=$PWD && autoload compinit && compinit -uD && echo $_comps[ni-solve]"
    assert completed(cli, needs, tmp_path, "zsh", line).strip() == "_ni-solve"


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        (["--buget", 3], "--budget"),
        (["--horizon", "45min"], "--duration 45min"),
        (["--source", "1,2,3"], "--source 1 --source 2"),
    ],
)
def test_a_slip_gets_the_right_advice(cli, flags, advice):
    ran = cli("solve", *flags, "--sink", 4, given="from,to,capacity\n1,4,5\n2,4,5\n3,4,5\n")
    assert ran.status == 2 and advice in ran.err


@pytest.mark.parametrize("command", sorted(path.stem[3:] for path in Path(sys.executable).parent.glob("ni-*")))
def test_the_short_help_fits_a_screen_and_the_long_one_has_the_rest(cli, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "80")
    short, whole = cli(command, "-h").out, cli(command, "--help").out
    assert len(short.splitlines()) <= 50 and max(map(len, short.splitlines())) <= 80
    own_flags = "".join(short.rpartition("\n\n")[0].split())
    assert "--debug" in whole and "--debug" not in short and "".join(whole.split()).startswith(own_flags)
    assert command != "solve" or "lagrangian is the thesis's heuristic" in " ".join(short.split())
