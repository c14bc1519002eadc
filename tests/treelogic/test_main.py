import subprocess
import sys
import time


def test_a_slow_reader_gets_all_of_a_long_unbuffered_write():
    formula = " & ".join(f"label{n}" for n in range(9000))
    words = [sys.executable, "-u", "-m", "treelogic", "query", "--explain", "--pdl", formula]
    with subprocess.Popen(words, stdout=subprocess.PIPE, bufsize=0) as process:
        start = process.stdout.read(1)
        time.sleep(0.2)  # The budget's timer ticks while the pipe is full.
        assert (start + process.stdout.readall()).decode() == formula + "\n"
