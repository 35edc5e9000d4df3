"""Snakemake's own command line, less the second or two that it idles at its start and its exit."""

import gc
import threading

if __name__ == "__main__":
    gc.disable()  # importing makes many objects and no garbage
    from snakemake.cli import main

    gc.freeze()
    gc.enable()
    try:
        main()
    finally:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):  # it would wake a scheduler that has finished
                thread.cancel()
        gc.freeze()
