"""Cases for the generic test: arithmetic, elements and parity."""


def _operation(name, results=(-6, 6)):
    def case(draw):
        operands = [draw.var(*draw.random.choice([(-4, 4), (-4, 4), (0, 9), (0, 1), (-9, -1)])) for _ in range(2)]
        return f"{name}({operands[0]},{operands[1]},{draw.var(*results)})"

    return case


def _element(name, entries, result):
    def case(draw):
        count = draw.int(0, 4)
        return f"{name}({draw.var(0, count + 1)},{entries(draw, count)},{result(draw)})"

    return case


def _truths(draw, count):
    return "[" + ",".join(draw.random.choice(["true", "false"]) for _ in range(count)) + "]"


CASES = {
    "int_times": _operation("int_times", (-12, 12)),
    "int_div": _operation("int_div", (-4, 4)),
    "int_mod": _operation("int_mod", (-3, 3)),
    "int_mod/fixed": lambda draw: f"int_mod({draw.var(-12, 12)},{draw.int(-4, 4)},{draw.int(-2, 2)})",
    "int_pow": _operation("int_pow", (-12, 18)),
    "int_pow/huge": lambda draw: f"int_pow({draw.var(-2, 2)},{draw.var(58, 65)},{draw.var(-2, 2)})",
    "int_pow_fixed": lambda draw: f"int_pow_fixed({draw.var(-4, 4)},{draw.int(-2, 4)},{draw.var(-12, 18)})",
    "int_min": _operation("int_min"),
    "int_max": _operation("int_max"),
    "int_abs": lambda draw: f"int_abs({draw.var(draw.int(-6, 0), draw.int(0, 6))},{draw.var(-2, 6)})",
    "array_int_element": _element("array_int_element", lambda draw, n: draw.ints(n), lambda draw: draw.var()),
    "array_bool_element": _element("array_bool_element", _truths, lambda draw: draw.flag()),
    "array_var_int_element": _element("array_var_int_element", lambda draw, n: draw.vars(n), lambda draw: draw.var()),
    "array_var_bool_element": _element("array_var_bool_element", lambda draw, n: draw.flags(n), lambda d: d.flag()),
    "array_bool_xor": lambda draw: f"array_bool_xor({draw.flags(draw.int(0, 5))})",
}
