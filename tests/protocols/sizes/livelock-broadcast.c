// Once five caches are members, each answer to the home's poll starts another poll.
// property: livelock
// any: --caches any
// holds: --caches 4
// violated: --caches 5
// proved: --mended 1
#include "members.h"

PER_LINE(home, poll, cache_set asked;);
MESSAGES(Poll, Answer);

CONTROLLER(l1) {
  ON(ALWAYS(ANY), Poll) { send(home, Answer); }
}

static void ask(void) {
  send(entry.members & ~poll.asked, Poll);
  poll.asked |= entry.members;
}

CONTROLLER(home) {
  ON(Open, Join) {
    admit();
    ask();
  }
  ON(Open, Answer) {
    poll.asked &= ~sender;
    if (size(entry.members) >= 5 && mended == 0) ask();
  }
}
