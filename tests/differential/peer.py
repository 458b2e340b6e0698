"""Solves a description with CP-SAT, on the textbook rows. It shares no code with the solver."""

from typing import NamedTuple

from ortools.sat.python import cp_model

from differential.description import Clause, Function, Linear

# In CP-SAT's deterministic seconds, so that a seed gives the same verdict on any machine.
_EFFORT = 0.05


class Verdict(NamedTuple):
    is_proved: bool
    values: dict[str, int] | None


def ask_peer(description, hint):
    """`hint` is a solution to start from, or None."""
    peer = _Peer(description)
    for name, value in (hint or {}).items():
        peer.model.add_hint(peer.variables[name], value)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.max_deterministic_time = _EFFORT
    status = solver.solve(peer.model)
    assert status != cp_model.MODEL_INVALID, peer.model.validate()
    has_solution = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = {name: solver.value(variable) for name, variable in peer.variables.items()} if has_solution else None
    return Verdict(status in (cp_model.OPTIMAL, cp_model.INFEASIBLE), values)


class _Peer:
    def __init__(self, description):
        self.model = model = cp_model.CpModel()
        self.variables = {name: model.new_int_var(*each[:2], name) for name, each in description.variables.items()}
        for constraint in description.constraints:
            match constraint:
                case Linear():
                    self._add_linear(*constraint)
                case Clause(true, false):
                    model.add(self._sum([(1, flag) for flag in true] + [(-1, flag) for flag in false]) > -len(false))
                case Function(name, arguments, result):
                    self._add_function(name, self._terms(arguments), self.variables[result])
                case _:
                    self._add_item(constraint)
        if description.objective:
            getattr(model, description.goal)(self.variables[description.objective])

    def _terms(self, terms):
        return [self.variables[term] if isinstance(term, str) else self.model.new_constant(term) for term in terms]

    def _sum(self, terms):
        return cp_model.LinearExpr.weighted_sum(self._terms(term for _, term in terms), [factor for factor, _ in terms])

    def _add_linear(self, terms, relation, bound, control):
        total = self._sum(terms)
        allowed = cp_model.Domain(cp_model.INT_MIN if relation == "le" else bound, bound)
        allowed = allowed.complement() if relation == "ne" else allowed
        row = self.model.add_linear_expression_in_domain(total, allowed)
        if control:
            flag = self.variables[control]
            row.only_enforce_if(flag)
            self.model.add_linear_expression_in_domain(total, allowed.complement()).only_enforce_if(~flag)

    def _add_function(self, name, arguments, result):
        model = self.model
        if name == "element":
            model.add_element(arguments[0] - 1, arguments[1:], result)
        elif name in ("abs", "div", "mod"):
            add = {"abs": model.add_abs_equality, "div": model.add_division_equality, "mod": model.add_modulo_equality}
            add[name](result, *arguments)
        else:
            add = {"maximum": model.add_max_equality, "minimum": model.add_min_equality}
            add.get(name, model.add_multiplication_equality)(result, arguments)

    def _add_item(self, item):
        model, before = self.model, item.initial
        backlogs = item.backlogs or [0] * len(item.lots)
        for period in zip(item.lots, item.stocks, backlogs, item.setups, item.demands, strict=True):
            lot, stock, backlog, setup, demand = self._terms(period)
            for quantity in (lot, stock, backlog, demand):
                model.add(quantity >= 0)
            model.add(stock - backlog == before + lot - demand)
            model.add(lot <= max(lot.proto.domain) * setup)
            if item.backlogs:
                model.add_min_equality(0, [stock, backlog])
            before = stock - backlog
        rates = item.unit_costs + item.holding_costs + item.backlog_costs + item.setup_costs
        amounts = item.lots + item.stocks + item.backlogs + item.setups
        model.add(self._sum([*zip(rates, amounts, strict=True), (-1, item.cost)]) == 0)
