include "fzn_sequence.mzn";
include "sequence_decomposition.mzn";
include "zero_one.mzn";

/** @group globals.counting
  Every run of \a window consecutive elements of \a bools holds between \a low and \a up true values.

  Only full windows count, so a window that is longer than the array constrains nothing.
*/
predicate sequence(int: low, int: up, int: window, array[int] of var bool: bools) =
  assert(window >= 1,
         "sequence: the window is \(window), but must be at least 1. The arguments are (low, up, window, array).",
         fzn_sequence(low, up, window, array1d(bools)));

/** @group globals.counting
  Every element of \a bools is 0 or 1, and every run of \a window consecutive ones sums to between \a low and \a up.
*/
predicate sequence(int: low, int: up, int: window, array[int] of var int: bools) =
  pylotsize_all_zero_one(bools) /\ sequence(low, up, window, pylotsize_as_bools(bools));

/** @group globals.counting
  Every run of \a window consecutive elements of \a ints holds between \a low and \a up members of \a values.
*/
predicate sequence(int: low, int: up, int: window, array[int] of var int: ints, set of int: values) =
  sequence(low, up, window, [element in values | element in ints]);

/** @group globals.counting
  At least \a q idle periods lie between any two setups, and at most \a r periods in a row are idle.

  A period is idle if its \a setup is false. The limit \a r also holds before the first setup and after the last.
*/
predicate setup_spacing(int: q, int: r, array[int] of var bool: setup) =
  assert(q >= 0 /\ r >= 0,
         "setup_spacing: q is \(q) and r is \(r), but both count idle periods and must be 0 or more. " ++
         "Pass q = 0 for no minimum, and r = length(setup) for no maximum.",
         sequence(0, 1, q + 1, setup) /\ sequence(1, r + 1, r + 1, setup));

/** @group globals.counting
  The same spacing rule, where every element of \a setup is 0 or 1.
*/
predicate setup_spacing(int: q, int: r, array[int] of var int: setup) =
  pylotsize_all_zero_one(setup) /\ setup_spacing(q, r, pylotsize_as_bools(setup));
