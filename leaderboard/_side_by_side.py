"""One run on each instance, all at once, with their calls of `evaluate` joined into few requests.

Each run has a thread. It waits in `evaluate` until every other run waits too, or has ended. The calling
thread then asks for all the answers at once.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

import generator
from leaderboard._hidden import BlindInstance, graph_of
from leaderboard.harness import BudgetSpent, Evaluator, _Function

# A run that is busy for longer than this does not hold up the others.
_PATIENCE_SECONDS = 1.0
# Under the site's limit, and enough for any one call.
_SEQUENCES_PER_REQUEST = 10_000


class Start(NamedTuple):
    """An instance, with its budget and what an earlier attempt has spent of it."""

    instance: BlindInstance
    budget: int
    spent: int


class Batch(NamedTuple):
    instance: str
    offset: int
    sequences: np.ndarray


# It gives the objectives of each batch.
Answer = Callable[[Sequence[Batch]], list[np.ndarray]]


class _Ended(NamedTuple):
    error: BaseException | None = None


class _JoinedEvaluator(Evaluator):
    """It keeps the rules of an `Evaluator`, but another thread gets the objectives and keeps the front."""

    def __init__(self, start: Start, inbox: "SimpleQueue[Batch | _Ended]") -> None:
        super().__init__(graph_of(start.instance), start.budget)
        self._used, self._inbox = start.spent, inbox
        # None says that no more answers will come.
        self.replies: SimpleQueue[np.ndarray | None] = SimpleQueue()

    def __call__(self, sequences: ArrayLike) -> NDArray[np.float64]:
        with self._lock:
            if not self.left:
                raise BudgetSpent
            # The graph is enough to refuse an infeasible sequence here, with the same error as offline.
            objectives = generator.evaluate(self._instance, sequences)
            if not objectives.size:
                return objectives
            rows = np.array(sequences, dtype=np.int32, ndmin=2)
            self._inbox.put(Batch(self._instance.name, self._used, rows[: self.left]))
            reply = self.replies.get()
            self._used += self.left if reply is None else len(reply)
            if reply is None or len(reply) < len(rows):
                raise BudgetSpent
            return reply.reshape(objectives.shape)


def run_all(algorithm: _Function, starts: Sequence[Start], answer: Answer, seed: int) -> None:
    """Return when every run has ended. The first error ends all runs, and is raised here."""
    inbox: SimpleQueue[Batch | _Ended] = SimpleQueue()
    evaluators = {each.instance.name: _JoinedEvaluator(each, inbox) for each in starts}

    def run(start: Start) -> None:
        # As in run 1 of `run_algorithm`. A run that goes on must not draw its first sequences again.
        rng = np.random.default_rng([seed, 1, start.spent] if start.spent else [seed, 1])
        try:
            with suppress(BudgetSpent):
                algorithm(start.instance, evaluators[start.instance.name], rng)
        except BaseException as error:
            error.add_note(f"This happened in the run on {start.instance.name}.")
            inbox.put(_Ended(error))
        else:
            inbox.put(_Ended())

    try:
        for start in starts:
            threading.Thread(target=run, args=[start], daemon=True).start()
        for batches in _requests(inbox, len(starts)):
            for batch, objectives in zip(batches, answer(batches), strict=True):
                evaluators[batch.instance].replies.put(objectives)
    finally:
        for evaluator in evaluators.values():
            evaluator.replies.put(None)


def _requests(inbox: "SimpleQueue[Batch | _Ended]", running: int) -> Iterator[list[Batch]]:
    waiting: list[Batch] = []
    size = 0
    while running:
        try:
            message = inbox.get(timeout=_PATIENCE_SECONDS)
        except Empty:
            message = None
        if isinstance(message, _Ended):
            if message.error:
                raise message.error
            running -= 1
        elif message:
            if waiting and size + len(message.sequences) > _SEQUENCES_PER_REQUEST:
                yield waiting
                waiting, size = [], 0
            waiting.append(message)
            size += len(message.sequences)
        if waiting and (message is None or len(waiting) >= running):
            yield waiting
            waiting, size = [], 0
