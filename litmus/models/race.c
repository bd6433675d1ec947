#include "litmus/models/race.h"

static void synchronise(RaceMonitor *monitor, MemoryAccess access) {
  uint64_t *const threads = &monitor->threads[access.scope];
  uint64_t *const locations = &monitor->locations[access.scope];
  /* A release comes before every later release or acquire of its location and scope. */
  if (*locations >> access.location & 1) *threads |= UINT64_C(1) << access.thread;
  if (access.writes && *threads >> access.thread & 1) *locations |= UINT64_C(1) << access.location;
}

void race_watch(RaceMonitor *monitor, MemoryAccess access) {
  *monitor = (RaceMonitor){.thread = access.thread,
                           .location = access.location,
                           .scope = (int)access.scope,
                           .writes = access.writes};
  for (int scope = SCOPE_THREAD; scope < SCOPE_COUNT; scope++)
    monitor->threads[scope] = UINT64_C(1) << access.thread;
  if (access.scope) synchronise(monitor, access);
}

bool race_observe(RaceMonitor *monitor, const LitmusTest *test, MemoryAccess access) {
  if (monitor->thread < 0) return false;
  const bool shared_scope = access.scope >= common_scope(test, monitor->thread, access.thread);
  if (shared_scope) synchronise(monitor, access);
  if (access.location != monitor->location || !(access.writes || monitor->writes)) return false;
  /* Section 3.5: synchronisation operations race only when their scopes differ. */
  if (shared_scope && (int)access.scope == monitor->scope) return false;
  for (int scope = SCOPE_THREAD; scope < SCOPE_COUNT; scope++)
    if (monitor->threads[scope] >> access.thread & 1) return false;
  return true;
}

void race_barrier(RaceMonitor *monitor, uint32_t threads) {
  if (monitor->thread >= 0 && monitor->threads[SCOPE_CTA] & threads)
    monitor->threads[SCOPE_CTA] |= threads;
}

void race_transfer(RaceMonitor *monitor, Packer *packer) {
  pack_int(packer, &monitor->thread);
  if (monitor->thread < 0) return;
  pack_int(packer, &monitor->location);
  pack_int(packer, &monitor->scope);
  pack_int(packer, &monitor->writes);
  for (int scope = SCOPE_THREAD; scope < SCOPE_COUNT; scope++) {
    pack_mask(packer, &monitor->threads[scope]);
    pack_mask(packer, &monitor->locations[scope]);
  }
}
