// The directory has two pointers for sharers, and no overflow bit: a third reader goes unlisted.
// Harm: A, B and C load x=0, in that order. A stores x=1, which invalidates only B, and C still
// hits on x=0 while A is in M.
#include "msi.c"

static void REPLACED(add_sharer)(void) {
  if (size(block.sharers) < 2) block.sharers |= requester;
  next(S);
  await_unblock();
}
