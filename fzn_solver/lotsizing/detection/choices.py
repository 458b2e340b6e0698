"""Moves the rules on a single item into its DP: start-ups, carry-over, price bands, a choice of machines."""

from fzn_solver.lotsizing.detection.plant import Plant
from fzn_solver.lotsizing.detection.short_rules import short_rules


def find_choices(plant: Plant) -> None:
    rules = short_rules(plant.problem) if plant.may_be_priced() else []
    # What concerns only a lot and its setup is a lot rule, which the DP has already.
    pairs = {frozenset(pair) for item in plant.items for pair in zip(item.production, item.setup, strict=True) if rules}
    rules = [rule for rule in rules if len(rule.variables) > 2 or frozenset(rule.variables) not in pairs]
    if rules:
        # Most small models have none, and their time is mostly imports.
        from fzn_solver.lotsizing.detection.choice_finder import attach_choices

        attach_choices(plant, rules)
