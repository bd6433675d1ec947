// The home has a pointer for each of five members, and none for a sixth.
// property: protocol
// any: --caches any
// holds: --caches 5
// violated: --caches 6
// proved: --mended 1
#include "members.h"

PER_LINE(home, slots, cache a; cache b; cache c; cache d; cache e;);

CONTROLLER(home) {
  ON(Open, Join) {
    if (slots.e != nobody)
      assert(mended == 1);
    else if (slots.d != nobody)
      slots.e = sender;
    else if (slots.c != nobody)
      slots.d = sender;
    else if (slots.b != nobody)
      slots.c = sender;
    else if (slots.a != nobody)
      slots.b = sender;
    else
      slots.a = sender;
    send(sender, Welcome);
  }
}
