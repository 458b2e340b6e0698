% A disjunction would add a Boolean for the search to decide, and a strict inequality where that is false.
predicate float_le_imp(var float: x, var float: y, var bool: b);

predicate fzn_lot_sizing_switch(var float: lot, var bool: setup) = float_le_imp(lot, 0.0, not setup);
