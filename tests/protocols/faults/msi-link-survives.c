// A link survives the loss of its line to another writer.
#include "msi.c"

static void REPLACED(hand_over_line)(cache writer) {
  if (writer == nobody)
    send(l2, Data, .data = line.data);
  else
    send(writer, Data, .data = line.data);
  next(I);
}
CONTROLLER(l1) {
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
}
