// A release of CTA scope passes the stores in the write buffer.
#include "hrf.c"

CONTROLLER(l1) {
  REPLACE(I | V, ReleaseCta) {
    if (is_buffered()) stall();
    write_dirty();
  }
}
