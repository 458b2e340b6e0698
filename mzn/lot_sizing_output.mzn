% This folder is pylotsize's own library. MiniZinc searches it first, so its fzn_*.mzn files replace the portable ones.
include "portable/lot_sizing_output.mzn";
