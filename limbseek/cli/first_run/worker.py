"""A process that compiles each kernel named on its input into numba's cache, and answers with a line."""

import gc
import os
import sys

from limbseek.cli.first_run.signatures import load_or_compile

if __name__ == "__main__":
    gc.disable()  # the compiler makes millions of objects, and this process is brief
    for line in sys.stdin:
        load_or_compile(line.strip())
        print(flush=True)
    os._exit(0)
