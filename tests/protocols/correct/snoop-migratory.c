// Correct: an owner that answers a GetS drops its copy, and a sharer drops its copy on a foreign
// PutM.
#include "msi-snoop.c"
CONTROLLER(l1) {
  REPLACE(M, GetS) {
    send(sender | mem, Data, .data = line.data);
    next(I);
  }
  REPLACE(S, PutM) { next(I); }
}
