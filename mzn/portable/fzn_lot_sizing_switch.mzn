% A float lot with no known limit needs its setup. A solver with half-reified rows replaces this file.
predicate fzn_lot_sizing_switch(var float: lot, var bool: setup) = setup \/ lot <= 0.0;
