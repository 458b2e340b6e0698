% This file replaces the whole standard one of its name.

predicate float_in(var float: x, float: low, float: high) = low <= x /\ x <= high;

% `ends` has the two ends of each range. A choice among single values is a lookup, which keeps it exact.
% MiniZinc turns `x != c` into a gap of one float, which the 16 digits of FlatZinc would close.
predicate float_dom(var float: x, array[int] of float: ends) =
  let { int: count = length(ends) div 2; } in
  if forall(i in 1..count)(ends[2 * i - 1] = ends[2 * i]) then
    let { var 1..count: choice; } in array_float_element(choice, [ends[2 * i] | i in 1..count], x)
  else
    float_in(x, ends[1], ends[2 * count]) /\
    forall(i in 1..count - 1)(
      let { float: below = ends[2 * i]; float: above = ends[2 * i + 1]; } in
      if above - below <= 1e-15 * abs(above) + 1e-300 then float_lin_ne([1.0], [x], (below + above) / 2.0)
      else x <= below \/ x >= above endif)
  endif;
