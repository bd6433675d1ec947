// The fault needs a cache of each of five colours.
// property: few
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "protocheck.h"

PARAMETER(mended, 0, 0, 1, "1 removes the fault");
OPERATIONS(Load);
CACHE(l1, A, B, C, D, E);
HOME(home, Idle);

CONTROLLER(l1) {
  ON(ANY, Load) {
    perform(memory);
    if (state == D && mended == 0) next(E);
    if (state == C) next(D);
    if (state == B) next(C);
    if (state == A) next(B);
  }
}

INVARIANT(few) {
  return !(SOME(l1, in(A)) && SOME(l1, in(B)) && SOME(l1, in(C)) && SOME(l1, in(D))) ||
         EVERY(l1, !in(E));
}
