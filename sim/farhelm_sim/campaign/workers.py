"""Drives trials side by side, in processes that do not outlive the campaign."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from itertools import islice

import cv2

from farhelm_sim.campaign.measuring import measure
from farhelm_sim.campaign.records import Drive, Trial


def driven(trials: Sequence[tuple[Trial, str]], jobs: int) -> Generator[Drive, None, None]:
    """Each trial comes with its digest. Raises BrokenProcessPool if a worker is killed."""
    if min(jobs, len(trials)) <= 1:
        yield from (measure(*trial) for trial in trials)
        return
    # The workers read this as they start. Each has one core's worth of work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    waiting, running = iter(trials), set[Future[Drive]]()
    pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _prepare_worker)
    try:
        while True:
            for trial in islice(waiting, jobs - len(running)):
                running.add(pool.submit(measure, *trial))
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    cv2.setNumThreads(1)
    # The maps' warnings were shown when the scenarios were checked.
    logging.getLogger("farhelm_sim.scenario").setLevel(logging.ERROR)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
