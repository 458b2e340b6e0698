% A number in low..high that looks random, and is the same in every version of MiniZinc.
function int: draw(int: key, int: low, int: high) =
  let {
    int: mixed = (key * 48271 + 11) mod 1000003;
    int: squared = (mixed * mixed + key) mod 999983;
  } in low + (squared * squared + mixed) mod 1000033 mod (high - low + 1);
