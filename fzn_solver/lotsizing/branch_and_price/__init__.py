"""Branch-and-price over a Dantzig-Wolfe decomposition by item. Floats choose the prices; integers make the bound."""
