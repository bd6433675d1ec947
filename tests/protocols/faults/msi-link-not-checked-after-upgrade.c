// LoadLinked only shares its line, and StoreConditional checks the link before its upgrade alone.
// Harm: A and B load-link x=0 in S, and both start a StoreConditional. A's GetM wins and its Inv
// breaks B's link, but B is past the check. Both succeed, so one update is lost.
#include "msi.c"

CONTROLLER(l1) {
  REPLACE(I | S | M, LoadLinked) {
    if (state == I) get_shared();
    link.where = here;
    perform(line.data);
  }
  REPLACE(I | S | M, StoreConditional) {
    if (link.where == here) {
      if (state != M) get_modified();
      perform(line.data);
      break_links();
    } else {
      refuse();
    }
    link.where = nowhere;
  }
  REPLACE(S | AWAITING(I, Data | PutAck), Inv) {
    if (msg.reply_to == nobody)
      send(l2, InvAck);
    else
      send(msg.reply_to, InvAck);
    break_links();
    next(I);
  }
}
