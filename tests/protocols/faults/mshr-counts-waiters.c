// The 2-MSHR limit counts misses that still wait for the bus: 3 threads miss on 3 addresses, each
// sees two others, none ever issues.
#include "msi-snoop.c"
static bool no_mshr(void) {
  return COUNT(other_lines, in(IS_AD | IS_D | IM_AD | IM_D | SM_AD | SM_D)) >= 2;
}
CONTROLLER(l1) {
  REPLACE(IS_AD, OwnGetS) {
    if (no_mshr()) stall();
    order(GetS);
    next(IS_D);
  }
  REPLACE(IM_AD, OwnGetM) {
    if (no_mshr()) stall();
    order(GetM);
    next(IM_D);
  }
}
