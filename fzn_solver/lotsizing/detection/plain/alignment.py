"""Lines items up in time. A chain starts late if its first periods have no choice left in them."""

from collections import Counter, defaultdict

from fzn_solver.cp.presolve.problem import Problem
from fzn_solver.lotsizing.detection.plain.periods import Draft, Period
from fzn_solver.lotsizing.detection.sums import Sum


def aligned(problem: Problem, drafts: list[Draft]) -> list[Draft]:
    """With idle periods in front, so that the lots in a row such as a machine's have the same period."""
    if len({len(draft.periods) for draft in drafts}) == 1:
        return drafts
    places = {
        lot: (number, time)
        for number, draft in enumerate(drafts)
        for time, period in enumerate(draft.periods)
        for lot in period.lot.terms
    }
    votes: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    for row in problem.rows:
        own = sorted(places[variable] for _, variable in row.terms if variable in places)
        for number, time in own[1:] if len(dict(own)) == len(own) else ():
            votes[own[0][0], number][own[0][1] - time] += 1
    shifts = defaultdict(list)
    for (one, other), counts in sorted(votes.items(), key=lambda pair: -pair[1].total()):
        shift = counts.most_common(1)[0][0]
        shifts[one].append((other, shift))
        shifts[other].append((one, -shift))

    longest = max(len(draft.periods) for draft in drafts)
    starts: dict[int, int] = {}
    for first in (number for number in range(len(drafts)) if number not in starts):
        group, starts[first] = [first], 0
        for number in group:
            for other, shift in shifts[number]:
                if other not in starts:
                    starts[other] = starts[number] + shift
                    group.append(other)
        earliest = min(starts[number] for number in group)
        starts.update({number: min(starts[number] - earliest, longest) for number in group})
    return [
        Draft(opening, [Period(Sum(), Sum(), None)] * starts[number] + periods)
        for number, (opening, periods) in enumerate(drafts)
    ]
