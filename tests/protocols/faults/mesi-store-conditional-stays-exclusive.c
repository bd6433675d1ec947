// LoadLinked and StoreConditional both hit in E, and neither moves the line to M.
// Harm: T0 loads x=0 in E, load-links it, and stores x=1 conditionally, with success. The line is
// evicted as clean, with a PutE, and T0 then loads x=0.
#include "mesi.c"

CONTROLLER(l1) {
  REPLACE(E, LoadLinked) {
    link.where = here;
    perform(line.data);
  }
  REPLACE(E, Store | Release | ReleaseCta | Rmw | RmwCta) {
    break_links();
    next(M);
    perform(line.data);
  }
  REPLACE(E, StoreConditional) {
    if (link.where == here) {
      perform(line.data);
      break_links();
    } else {
      refuse();
    }
    link.where = nowhere;
  }
}
