"""Prices linear rows into the items' DPs, by column generation. Floats choose the prices; integers make the bound."""
