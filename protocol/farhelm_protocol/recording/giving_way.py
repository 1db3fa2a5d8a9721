"""For long loops that share the interpreter with a thread that drives or relays."""

import threading
import time

TURN_S = 0.0005
"""Python by itself would let a waiting thread in only after ten times as long."""

_turn = threading.local()


def give_way() -> None:
    if time.perf_counter() - getattr(_turn, "began", 0.0) > TURN_S:
        time.sleep(0)
        _turn.began = time.perf_counter()
