"""A child that is forked while another thread holds a lock. Each case runs in a process of its own."""

import subprocess
import sys

import pytest

PARENT = """
import os, signal, sys, threading
import flint, hpeval
from hpeval.bigint.arb import arb_precision

def hold():
    if os.getpid() == parent:
        is_held.set()
        threading.Event().wait()

parent, is_held, flint.ctx.prec = os.getpid(), threading.Event(), 77
{holder}
threading.Thread(target=holder, daemon=True).start()
is_held.wait()
if not (child := os.fork()):
    signal.alarm(60)
    value = hpeval.compute("gamma(1/2 + pi - pi)^2", digits=10)
    print(flint.ctx.prec, value, value.ball > 3, flush=True)
    os._exit(0)
os.waitpid(child, 0)
os._exit(0)
"""

HOLDERS = {
    "precision": """
def holder():
    with arb_precision(5), arb_precision(9):
        hold()
""",
    "cached property": """
import hpeval.api.value as module
convert = module.to_arb
module.to_arb = lambda ball: hold() or convert(ball)
def holder():
    hpeval.compute("1/3").ball
""",
    "import": """
def on_event(event, args):
    if event == "exec" and getattr(args[0], "co_filename", "").endswith("constants/gamma.py"):
        hold()
sys.addaudithook(on_event)
def holder():
    hpeval.compute("gamma(pi)")
""",
}


@pytest.mark.parametrize("lock", HOLDERS)
def test_the_child_computes(lock):
    script = PARENT.format(holder=HOLDERS[lock])
    done = subprocess.run(
        [sys.executable, "-W", "ignore", "-c", script], capture_output=True, text=True, timeout=120
    )
    assert (done.stdout, done.stderr) == ("77 3.1415926535 True\n", "")
