% `transitions` has a row for each state, and a column for each symbol from `first_symbol` on. State 0 rejects.
predicate pylotsize_regular(
  array[int] of var int: xs, int: states, int: first_symbol, array[int] of int: transitions, int: start,
  set of int: accepting
);

% The standard library has no reified form before MiniZinc 2.10. The states are a function of the symbols.
predicate pylotsize_regular_holds(
  array[int] of var int: xs, int: states, set of int: symbols, array[int] of int: transitions, int: start,
  set of int: accepting, var bool: b
) =
  let {
    int: width = card(symbols);
    array[int] of int: table = [0 | symbol in symbols] ++ transitions;
    array[0..length(xs)] of var 0..states: state;
  } in
  state[0] = start /\
  forall(i in 1..length(xs))(
    state[i] = (xs[i] in symbols) * table[state[i - 1] * width + max(1, min(width, xs[i] - min(symbols) + 1))]
  ) /\
  (b <-> state[length(xs)] in accepting);
