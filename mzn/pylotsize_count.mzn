predicate pylotsize_count(array[int] of var int: xs, var int: value, var int: n);

% A count over 0..1 variables, such as setups, stays a sum: presolve and the lot-sizing bounds read linear rows.
function var int: pylotsize_occurrences(array[int] of var int: xs, var int: value) :: promise_total =
  if is_fixed(value) /\ forall(x in xs)(if has_bounds(x) then lb(x) >= 0 /\ ub(x) <= 1 else false endif) then
    if fix(value) = 1 then sum(xs) elseif fix(value) = 0 then length(xs) - sum(xs) else 0 endif
  else
    let {
      var 0..length(xs): n :: is_defined_var;
      constraint pylotsize_count(xs, value, n) :: defines_var(n);
    } in n
  endif;
