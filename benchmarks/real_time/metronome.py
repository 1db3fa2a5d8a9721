"""A process that only keeps the control's beat, to show how punctual the machine itself is.

It runs until its input closes, and then prints how late each beat was, in milliseconds.
"""

import select
import sys
import time


def run(period_s: float) -> None:
    due, late_ms = time.monotonic(), []
    while True:
        now = time.monotonic()
        due = max(due + period_s, now)
        if select.select([sys.stdin], [], [], due - now)[0]:
            break
        late_ms.append(1000 * (time.monotonic() - due))
    print(*late_ms)


if __name__ == "__main__":
    run(float(sys.argv[1]))
