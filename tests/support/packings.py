"""Random 0-1 programs of knapsacks and conflicts. One tiny item is tied to each, so that it gets a relaxation."""

import itertools

from support.linear_plants import LinearPlant


class Packing(LinearPlant):
    """With `is_mixed`, weights have either sign, some rows are ranges, and not every variable is over 0..1."""

    def __init__(self, seed, count, knapsacks, density, is_mixed=False, weight_scale=1):
        self._shape = count, knapsacks, density, is_mixed, weight_scale
        super().__init__(seed, 1, 1, [])

    def _add_machine(self, period, room):
        draw, (count, knapsacks, density, is_mixed, scale) = self.draw, self._shape
        ends = [(0, 1)] * 5 + [(2, 3), (-1, 0), (0, 2)] * is_mixed
        chosen = [self._amount(*draw.choice(ends), 1) for _ in range(count)]
        signs = {each: draw.choice([1, -1]) if is_mixed else 1 for each in chosen}
        self.charges += [(-signs[each] * draw.randint(20, 60), each) for each in chosen]

        def limit(weights, room):
            terms = [(signs[each] * weight, each) for each, weight in weights.items()]
            least = sum(min(factor * end for end in self.bounds[each]) for factor, each in terms)
            if is_mixed and draw.random() < 0.3:
                # What is left of the room has bounds of its own, which makes the row a range.
                left = self._define(terms)
                self.bounds[left] = least + room // 4, least + room
                self.lines[left] = f"var {least + room // 4}..{least + room}: v{left};"
            else:
                self._require(terms, least + room)

        most = sum(max(signs[each] * end for end in self.bounds[each]) for each in chosen)
        self._require([*((signs[each], each) for each in chosen), (-1, self.setups[0])], most - 1)
        for _ in range(knapsacks):
            members = draw.sample(chosen, min(count, draw.randint(5, 12)))
            weights = {each: draw.randint(5 * scale, 40 * scale) for each in members}
            limit(weights, sum(weights.values()) * draw.randint(35, 65) // 100)
        for pair in itertools.combinations(chosen, 2):
            if draw.random() < density:
                limit(dict.fromkeys(pair, 1), max(high - low for low, high in map(self.bounds.__getitem__, pair)))
