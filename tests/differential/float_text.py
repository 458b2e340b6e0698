"""A model with floats as FlatZinc and as MiniZinc, in the scales that the solver is to see."""

from differential.float_model import Row, Variable, compare

_OPERATORS = {"le": "<=", "lt": "<", "eq": "=", "ne": "!="}


def as_flatzinc(model):
    declarations, constraints = [], []
    for each in model.variables:
        declarations.append(f"var {_domain(each)}: {each.name} :: output_var;")
        if each.kind == "bool":
            declarations.append(f"var 0..1: {each.name}_int :: var_is_introduced;")
            constraints.append(f"bool2int({each.name}, {each.name}_int)")
        if each.kind != "float":
            declarations.append(f"var float: {_float(each)} :: var_is_introduced;")
            constraints.append(f"int2float({each.name}{'_int' * (each.kind == 'bool')}, {_float(each)})")
    for each in _half_bounds(model) + model.constraints:
        constraints += [_flat_row(each)] if isinstance(each, Row) else _flat_function(each, declarations)
    goal = model.goal
    if goal != "satisfy":
        declarations.append("var float: objective :: output_var;")
        total = Variable("objective", "float", scale=model.objective_scale)
        constraints.append(_flat_row(Row(model.objective | {total: -1}, "eq", scale=model.objective_scale)))
        goal += " objective"
    return "\n".join([*declarations, *(f"constraint {each};" for each in constraints), f"solve {goal};\n"])


def as_minizinc(model):
    lines = ['include "lot_sizing.mzn";', *(f"var {_domain(each)}: {each.name};" for each in model.variables)]
    for each in _half_bounds(model) + model.constraints:
        if not any(each is other for other in model.called):
            lines.append(f"constraint {_row(each) if isinstance(each, Row) else _function(each)};")
    for name, *arguments in model.calls:
        lines.append(f"constraint {name}({', '.join(map(_argument, arguments))});")
    if model.goal == "satisfy":
        return "\n".join([*lines, "solve satisfy;\n"])
    weights, variables, constant = _scaled(model.objective, model.objective_scale)
    objective = f"var float: objective :: add_to_output = {_sum(weights, variables)} + {_written(constant)};"
    lines = [line.replace(";", " :: add_to_output;") if line.startswith("var") else line for line in lines]
    return "\n".join([*lines, objective, f"solve {model.goal} objective;\n"])


def _literal(number):
    """With MiniZinc's 16 digits."""
    return repr(float(f"{float(number):.16g}"))


def _written(number):
    is_fraction = number.denominator < 10**4 and 10**4 % number.denominator
    return f"({number.numerator} / {number.denominator})" if is_fraction else _literal(number)


def _domain(variable):
    if variable.kind == "bool" or None in (variable.low, variable.high):
        return variable.kind
    show = str if variable.kind == "int" else _literal
    return f"{show(variable.low * variable.scale)}..{show(variable.high * variable.scale)}"


def _half_bounds(model):
    return [
        (compare(each.low, "le", each) if each.high is None else compare(each, "le", each.high))._replace(
            scale=each.scale
        )
        for each in model.variables
        if (each.low is None) != (each.high is None)
    ]


def _scaled(terms, scale):
    variables = [each for each in terms if each]
    return [terms[each] * scale / each.scale for each in variables], variables, terms.get(None, 0) * scale


def _float(variable):
    return variable.name + "_float" * (variable.kind != "float")


def _operands(function, show):
    return [
        each.name if isinstance(each, Variable) else show(each * function.result.scale) for each in function.operands
    ]


def _flat_row(row):
    weights, variables, constant = _scaled(row.terms, row.scale)
    if weights in ([1], [-1]):
        sides = [_float(variables[0]), _literal(-constant * weights[0])][:: int(weights[0])]
        call = f"float_{row.relation}{{}}({', '.join(sides)}"
    else:
        arrays = f"[{', '.join(map(_literal, weights))}], [{', '.join(map(_float, variables))}]"
        call = f"float_lin_{row.relation}{{}}({arrays}, {_literal(-constant)}"
    if row.control is None:
        return call.format("") + ")"
    return call.format("_reif" if row.is_reified else "_imp") + f", {row.control.name})"


def _flat_function(function, declarations):
    name, result, operands = function.name, function.result.name, _operands(function, _literal)
    listed = ", ".join(operands)
    if name == "if":
        flag = function.selector.name
        declarations.append(f"var bool: not_{flag} :: var_is_introduced;")
        sides = zip(operands, [flag, f"not_{flag}"], strict=True)
        return [f"bool_not({flag}, not_{flag})", *(f"float_eq_imp({result}, {each}, {side})" for each, side in sides)]
    if name == "lookup":
        prefix = "array_var" if any(isinstance(each, Variable) for each in function.operands) else "array"
        return [f"{prefix}_float_element({function.selector.name}, [{listed}], {result})"]
    return [
        f"array_float_{name}imum({result}, [{listed}])" if len(operands) > 2 else f"float_{name}({listed}, {result})"
    ]


def _sum(weights, variables):
    return " + ".join(f"{_written(weight)} * {each.name}" for weight, each in zip(weights, variables, strict=True))


def _row(row):
    weights, variables, constant = _scaled(row.terms, row.scale)
    text = f"{_sum(weights, variables)} {_OPERATORS[row.relation]} {_written(-constant)}"
    return text if row.control is None else f"{row.control.name} {'<->' if row.is_reified else '->'} ({text})"


def _function(function):
    name, operands = function.name, _operands(function, _written)
    listed = ", ".join(operands)
    if name == "if":
        value = f"if {function.selector.name} then {operands[0]} else {operands[1]} endif"
    elif name == "lookup":
        value = f"[{listed}][{function.selector.name}]"
    else:
        value = f"{name}([{listed}])" if len(operands) > 2 else f"{name}({listed})"
    return f"{function.result.name} = {value}"


def _argument(value):
    if isinstance(value, list):
        return f"[{', '.join(map(_argument, value))}]"
    return value.name if isinstance(value, Variable) else str(value) if isinstance(value, int) else _written(value)
