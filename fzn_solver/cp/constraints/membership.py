"""A Boolean that says whether a variable lies in a fixed set. Domain consistent."""

from fzn_solver.common.intset import complement
from fzn_solver.cp.constraints.builtin import Builtin, with_reified_forms
from fzn_solver.cp.engine.bounds import Interval
from fzn_solver.cp.engine.builder import Engine
from fzn_solver.cp.engine.domains import fix, intersects, is_fixed, keep_only
from fzn_solver.cp.engine.store import (
    COST_CONSTANT,
    ENTAILED,
    FAILED,
    FIXPOINT,
    ON_BOUNDS,
    ON_DOMAIN,
    ON_FIXED,
    Store,
    Var,
)
from fzn_solver.cp.presolve.problem import Membership
from fzn_solver.jit.language import Struct, Table, entry_point

BUILTINS = with_reified_forms(
    {"set_in": Builtin("var set", lambda value, members: any(low <= value <= high for low, high in members))}
)


class Member(Struct):
    variable: Var
    inside: Table[Interval]
    outside: Table[Interval]
    control: Var
    truth: int
    is_half: bool


def post_membership(engine: Engine, membership: Membership) -> None:
    variable, control = engine.variables[membership.variable], engine.variables[membership.control[0]]
    inside, outside = membership.members, complement(membership.members)
    state = engine.new(
        Member,
        variable=variable,
        inside=engine.intervals(inside),
        outside=engine.intervals(outside),
        control=control,
        truth=membership.control[1],
        is_half=membership.is_half,
    )
    is_threshold = len(inside) == len(outside) == 1
    watches = [(variable, ON_BOUNDS if is_threshold else ON_DOMAIN), (control, ON_FIXED)]
    engine.post(propagate_member, state, COST_CONSTANT, watches)


@entry_point
def propagate_member(store: Store, member: Member) -> int:
    variable, control = member.variable, member.control
    if is_fixed(control):
        if control.lower == member.truth:
            is_valid = keep_only(store, variable, member.inside)
        else:
            is_valid = member.is_half or keep_only(store, variable, member.outside)
    elif not intersects(variable, member.inside):
        is_valid = fix(store, control, 1 - member.truth)
    elif not intersects(variable, member.outside):
        is_valid = member.is_half or fix(store, control, member.truth)
    else:
        return FIXPOINT
    return ENTAILED if is_valid else FAILED
