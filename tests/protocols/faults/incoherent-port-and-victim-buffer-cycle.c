// An eviction takes the L1's victim buffer and then its write port; a bypass takes the port first.
// Harm: T0 stores x and y. The eviction of y takes the buffer. T0's release of x takes the port,
// and needs the buffer to write x back. Each waits for the other, and T0 hangs for ever.
#include "incoherent.c"

PER_CONTROLLER(l1, taken, bool port; bool victim_buffer;);

CONTROLLER(l1) {
  REPLACE(I | V, Acquire | Release | Rmw) {
    if (taken.port) stall();
    taken.port = true;
    if (line.dirty) {
      WAIT_UNTIL(!taken.victim_buffer);
      taken.victim_buffer = true;
      write_back();
      taken.victim_buffer = false;
    }
    next(I);
    send(l2, Bypass);
    AWAIT(Ack)
      ;
    taken.port = false;
  }

  REPLACE(V, Evict) {
    if (line.dirty) {
      if (taken.victim_buffer) stall();
      taken.victim_buffer = true;
      WAIT_UNTIL(!taken.port);
      taken.port = true;
      write_back();
      taken.port = false;
      taken.victim_buffer = false;
    }
    next(I);
  }
}
