"""Process-wide concerns: signals, warnings, and turning failures into exit statuses."""

import os
import signal
import sys
import warnings

from barbet._cli.exits import BAD_INPUT, ERROR, INTERRUPTED, LIMIT_HIT, WARNING
from barbet._cli.imports import importing
from barbet._cli.progress import print_line
from barbet._cli.tables import printable


def _say(start: str, message: object) -> None:
    print_line(start + printable(message))


def _flush() -> None:
    if sys.stdout is not None:
        sys.stdout.flush()


def _run() -> int:
    with importing():
        import click

        from barbet._cli.group import barbet
        from cnftools import BarbetError, DimacsWarning

    warnings.simplefilter("always", DimacsWarning)
    warnings.showwarning = lambda message, *_, **__: _say(WARNING, message)
    try:
        status = barbet.run(sys.argv[1:])
        _flush()
        return status
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except BarbetError as error:
        _say(ERROR, error)
        return BAD_INPUT
    except BrokenPipeError:
        return 0
    except (MemoryError, TimeoutError) as error:
        _say(ERROR, str(error) or "out of memory")
        return LIMIT_HIT
    except OSError as error:
        _say(ERROR, f"{error.filename}: {error.strerror}" if error.filename else error)
        return BAD_INPUT


def _on_unraisable(failure: "sys.UnraisableHookArgs") -> None:
    """Python drops a Ctrl-C that lands in a finaliser, so it is sent again a moment later."""
    if issubclass(failure.exc_type, KeyboardInterrupt):
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.01)
    else:
        sys.__unraisablehook__(failure)


def main() -> None:
    # We do no linear algebra, and starting BLAS threads slows every stage of a pipe.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as nohup leaves it
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    sys.unraisablehook = _on_unraisable
    try:
        status = _run()
    except KeyboardInterrupt:
        status = INTERRUPTED
        # One that lands in an `exec`, as when a dataclass is made, marks the interpreter to die of
        # SIGINT at exit. The next `exec` clears the mark.
        exec("")
    signal.setitimer(signal.ITIMER_REAL, 0)
    try:
        _flush()
    except OSError:  # keep the interpreter from trying again, aloud, at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
