% `cells` holds the rows one after another.
predicate pylotsize_table(array[int] of var int: xs, array[int] of int: cells);

predicate pylotsize_is_row(array[int] of var int: xs, int: rows, array[int] of int: cells) =
  exists(row in 0..rows - 1)(forall(i in 1..length(xs))(xs[i] = cells[row * length(xs) + i]));
