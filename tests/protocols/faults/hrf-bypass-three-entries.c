// The bypass compares only the oldest three entries of the write buffer. With a deeper buffer, a
// load misses its own thread's store.
#include "hrf.c"

CONTROLLER(l1) {
  REPLACE(I | V, Load) {
    value bypassed = NO_VALUE;
    bool hit = false;
    COUNTER(entries) position = 0;
    FOR_EACH(buffer) {
      if (position < 3 && is_for_this_word()) {
        bypassed = buffer.data;
        hit = true;
      }
      position++;
    }
    if (hit)
      perform(bypassed);
    else
      read_group_memory();
  }
}
