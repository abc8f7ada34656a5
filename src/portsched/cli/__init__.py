"""The command line: parses options and calls a Session."""

import gc
import os
import sys

_INTERRUPTED = 130


def main() -> None:
    """The entry point: sets up what belongs to the whole process, and runs the command."""
    # Nothing here multiplies matrices, and starting BLAS's threads slows the import of NumPy.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Records hold no cycles, so collecting after every few hundred of them only costs time.
    gc.set_threshold(200_000, 100, 100)
    try:
        import signal

        usual = signal.getsignal(signal.SIGINT)
        if usual is signal.default_int_handler:
            signal.signal(signal.SIGINT, _leave)
        from portsched.cli import app, console

        if usual is signal.default_int_handler:
            signal.signal(signal.SIGINT, usual)
        console.tolerate_any_encoding()
        status = app.run()
    except KeyboardInterrupt:
        status = _INTERRUPTED
    gc.freeze()  # Spares the collection at exit.
    sys.exit(status)


def _leave(number: int, frame: object) -> None:
    """Nothing is begun yet, and an import may swallow KeyboardInterrupt or disguise it."""
    os._exit(_INTERRUPTED)
