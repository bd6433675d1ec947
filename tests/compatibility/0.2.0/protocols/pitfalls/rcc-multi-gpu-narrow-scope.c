// Fails: ordering --caches 2 --addrs 2
#include "../rcc-multi-gpu.c"

PROTOCOL("An access of system scope flushes and invalidates the L1 alone, as GPU scope does");

CONTROLLER(l2) {
  REPLACE(I | V, System) {
    drop_line();
    send(mem, Access, .who = requester);
    await_ack();
    send(requester, Ack);
  }
}
