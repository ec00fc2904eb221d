"""Letting the tasks of a module share a direction or a tool, with no change in how often each kind occurs."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

from generator.stream import Stream


def group_by_module(
    kinds: Sequence[str], modules: Sequence[int], cohesion: Fraction, stream: Stream
) -> tuple[list[str], float | None]:
    """The tasks' kinds after exchanges between tasks, and the cohesion that they achieve.

    Count the tasks that have the commonest kind of their module. Cohesion is how far that count has moved
    from its value in `kinds` to its value when the kinds are dealt out module by module. It is None if that
    would not raise the count, as with a single kind.
    """
    kinds, goal = list(kinds), _dealt_by_module(kinds, modules, stream)
    tallies = _tallies(kinds, modules)
    first = sharing = sum(max(tally.values()) for tally in tallies.values())
    gain = sum(max(tally.values()) for tally in _tallies(goal, modules).values()) - first
    if gain <= 0:
        return kinds, None
    order = stream.shuffled(range(len(kinds)))
    misplaced = defaultdict(list)
    for task in order:
        if kinds[task] != goal[task]:
            misplaced[kinds[task]].append(task)
    for task in order:
        if sharing - first >= round(cohesion * gain):
            break
        if kinds[task] == goal[task]:
            continue
        other = misplaced[goal[task]].pop()
        misplaced[kinds[task]].remove(task)
        for each, kind in ((other, kinds[task]), (task, goal[task])):
            tally = tallies[modules[each]]
            sharing -= max(tally.values())
            tally[kinds[each]] -= 1
            tally[kind] += 1
            sharing += max(tally.values())
            kinds[each] = kind
        if kinds[other] != goal[other]:
            misplaced[kinds[other]].append(other)
    return kinds, (sharing - first) / gain


def _tallies(kinds: Sequence[str], modules: Sequence[int]) -> dict[int, Counter[str]]:
    tallies: dict[int, Counter[str]] = defaultdict(Counter)
    for module, kind in zip(modules, kinds, strict=True):
        tallies[module][kind] += 1
    return tallies


def _dealt_by_module(kinds: Sequence[str], modules: Sequence[int], stream: Stream) -> list[str]:
    """From the largest module down, each takes the kind of which most are left. The rest fill the gaps."""
    members = defaultdict(list)
    for task in stream.shuffled(range(len(kinds))):
        members[modules[task]].append(task)
    left, dealt = Counter(kinds), {}
    for tasks in sorted(members.values(), key=len, reverse=True):
        kind = max(left, key=left.__getitem__)
        taking = tasks[: left[kind]]
        dealt.update(dict.fromkeys(taking, kind))
        left[kind] -= len(taking)
    rest = left.elements()
    gaps = [task for tasks in members.values() for task in tasks if task not in dealt]
    dealt.update(zip(gaps, rest, strict=True))
    return [dealt[task] for task in range(len(kinds))]
