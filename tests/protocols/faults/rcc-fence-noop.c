// A fence does nothing.
#include "rcc.c"

CONTROLLER(l1) {
  REPLACE(ANY, Fence) {}
}
