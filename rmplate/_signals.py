"""Signal handlers belong to the program that calls rmplate, whatever its libraries think."""

import ctypes
import signal
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager

ALL = frozenset(range(1, 32))
# What others send to a process, as opposed to its own crashes.
MESSAGES = frozenset(
    signal.Signals[f"SIG{name}"] for name in ("HUP", "INT", "QUIT", "PIPE", "TERM", "URG")
)
_INTERRUPTS = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
_ROOM = 512  # bytes; more than a struct sigaction takes on any system


@contextmanager
def handlers_kept(numbers: Collection[int] = ALL) -> Iterator[None]:
    """Put the handlers back after the block.

    The `signal` module would not do: it works in the main thread only, and misses C's handlers.
    """
    sigaction = ctypes.CDLL(None).sigaction
    saved = {int(number): ctypes.create_string_buffer(_ROOM) for number in numbers}
    saved = {number: old for number, old in saved.items() if sigaction(number, None, old) == 0}
    try:
        yield
    finally:
        for number, old in saved.items():
            sigaction(number, old, None)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C, or a request to end, takes effect when the block is done."""
    caught: list[int] = []
    try:
        with handlers_kept(_INTERRUPTS), ExitStack() as undo:
            if threading.current_thread() is threading.main_thread():
                for number in _INTERRUPTS:
                    before = signal.signal(number, lambda sent, _: caught.append(sent))
                    undo.callback(signal.signal, number, before or signal.SIG_DFL)
            yield
    finally:
        for sent in caught:
            signal.raise_signal(sent)
