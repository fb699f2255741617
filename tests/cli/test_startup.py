import subprocess
import sys
from importlib.metadata import version

PROGRAM = """
import sys
from hpeval.cli.startup import run
sys.argv = ["hpeval", "compute", {value!r}, "--digits", "5"]
{before}
try:
    run()
finally:
    print("unwound")
"""

VERSIONS = """
import sys
from hpeval.cli.startup import _import_gmpy2
_import_gmpy2()
print("importlib.metadata" in sys.modules)
import gmpy2, importlib.metadata, pickle
print(gmpy2.version(), importlib.metadata.version("click"), pickle.loads(pickle.dumps(gmpy2.mpz(7))))
"""

OTHER_QUESTIONS = """
import sys
from hpeval.cli.startup import _MetadataStandIn
stand_in = sys.modules["importlib.metadata"] = _MetadataStandIn("importlib.metadata")
print(stand_in.version("click"), stand_in.distribution("gmpy2").version, sys.modules["importlib.metadata"] is stand_in)
"""


def outcome(script):
    result = subprocess.run([sys.executable, "-c", script], text=True, capture_output=True)
    return result.returncode, *result.stdout.split()


def test_gmpy2_gets_its_version_without_the_metadata():
    assert outcome(VERSIONS) == (0, "False", version("gmpy2"), version("click"), "7")


def test_other_questions_go_to_the_real_module():
    assert outcome(OTHER_QUESTIONS) == (0, version("click"), version("gmpy2"), "False")


def test_a_quick_exit_keeps_the_output_and_the_status():
    assert outcome(PROGRAM.format(value="pi", before="import atexit; atexit._clear()")) == (0, "3.14159")
    assert outcome(PROGRAM.format(value="pi +", before="import atexit; atexit._clear()")) == (2,)


def test_exit_handlers_and_other_threads_are_waited_for():
    for before in (
        "import atexit; atexit.register(print, 'late')",
        "import threading as t; t.Thread(target=lambda: (t.main_thread().join(), print('late'))).start()",
    ):
        assert outcome(PROGRAM.format(value="pi", before=before)) == (0, "3.14159", "unwound", "late")
