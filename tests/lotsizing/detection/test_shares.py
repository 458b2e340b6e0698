"""The bound of a component that is split by parent, against brute force."""

from collections import Counter

from fzn_solver.common.options import Options
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.queue import PAUSED, propagate
from fzn_solver.cp.engine.store import FAILED
from fzn_solver.flatzinc.parser import parse_text
from fzn_solver.lotsizing.branch_and_price.posting import post_pricing
from fzn_solver.lotsizing.detection import shares
from fzn_solver.lotsizing.detection.passes import analyse
from fzn_solver.lotsizing.item.allocation import new_workspace
from support.assemblies import Assembly


def split_plants(seeds):
    for seed in range(seeds):
        plant = Assembly(seed)
        found = analyse(parse_text(plant.text(f"minimize {plant.objective}")), Options())
        components = found.coupling and shares.splittable(found, found.coupling)
        if components and (solutions := plant.solutions()):
            yield plant, found, components, min(each[-1] for each in solutions)


def test_the_bound_of_the_shares_is_valid_and_often_exact(monkeypatch):
    monkeypatch.setattr(shares, "_MANY_PARENTS", 1)
    seen = Counter()
    for _, found, components, optimum in split_plants(1500):
        problem, coupling = shares.split_components(found, found.coupling, components)
        engine = Engine(problem.domains)
        space = new_workspace(engine.arena, sum(len(item.setup) + 1 for item in coupling.items))
        decomposition = post_pricing(engine, problem, coupling, space)
        engine.start()
        engine.store.work_limit = 1 << 40
        while (status := engine.kernels.call(propagate, engine.store)) == PAUSED:
            engine.make_room()
        assert status != FAILED
        assert decomposition.objective.lower <= optimum
        links = [link for number in components for link in found.echelons[number].links]
        seen.update(exact=decomposition.objective.lower == optimum, shared=len(links) > 1)
        seen.update(led=any(link.lead_time for link in links), scaled=any(link.factor > 1 for link in links))
    assert min(seen.values()) >= 5, seen
