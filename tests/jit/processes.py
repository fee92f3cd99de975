"""Runs code in a Python of its own, as what a process has loaded cannot be undone."""

import os
import subprocess
import sys
import textwrap

from benchmarks.common import ROOT


def start(code, **environment):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env=os.environ | environment, cwd=ROOT, text=True, **pipes)


def python(code, **environment):
    with start(code, **environment) as process:
        try:
            done = subprocess.CompletedProcess(process.args, 0, *process.communicate(timeout=300))
        finally:
            process.kill()
    assert process.returncode == 0, done.stderr
    return done
