#include "litmus/models/history.h"

#include <string.h>

/* Where scopes play no part, this view of a thread holds its writes that not all have seen. */
#define UNSEEN_WRITES(viewer) ((viewer)->fenced[SCOPE_CTA])

static bool may_access(const LitmusTest *test, const Instruction *instruction, int location) {
  return instruction->address &&
         (instruction->address->kind != TERM_NUMBER ||
          instruction->address->value == test->locations.items[location].address);
}

/* Whether each access to a location synchronises, in a scope that holds all who use it. */
static bool always_synchronised(const LitmusTest *test, int location) {
  SyncScope narrowest = SCOPE_SYSTEM, needed = SCOPE_THREAD;
  int first = -1;
  EACH (thread, test->thread_count) {
    EACH (pc, test->threads[thread].code.count) {
      const Instruction *const instruction = &test->threads[thread].code.items[pc];
      if (!may_access(test, instruction, location)) continue;
      if (first < 0) first = thread;
      if (instruction->scope < narrowest) narrowest = instruction->scope;
      if (common_scope(test, first, thread) > needed) needed = common_scope(test, first, thread);
    }
  }
  return narrowest >= needed;
}

static SyncScope narrowest_scope(const LitmusTest *test) {
  SyncScope narrowest = SCOPE_CTA;
  EACH (thread, test->thread_count)
    EACH (pc, test->threads[thread].code.count) {
      const SyncScope scope = test->threads[thread].code.items[pc].scope;
      if (scope && scope < narrowest) narrowest = scope;
    }
  return narrowest;
}

/* The scope in which two threads synchronise. Scopes that no instruction has need no views. */
static SyncScope needed_scope(const History *memory, int thread, int other) {
  const SyncScope common = common_scope(memory->test, thread, other);
  return common > memory->narrowest ? common : memory->narrowest;
}

void history_start(History *memory, const LitmusTest *test, Visibility visibility) {
  memory->test = test;
  memory->visibility = visibility;
  memory->narrowest = narrowest_scope(test);
  memory->widest = SCOPE_CTA;
  EACH (i, test->thread_count) {
    if (common_scope(test, 0, i) > memory->widest) memory->widest = common_scope(test, 0, i);
    memory->has_fence[i] =
        thread_has(&test->threads[i], DO_FENCE) || thread_has(&test->threads[i], DO_BARRIER);
    memory->viewers[i] = (Viewer){0};
  }
  EACH (i, test->locations.count) {
    memory->only_latest[i] = visibility == VISIBLE_AT_ONCE || always_synchronised(test, i);
    memory->counts[i] = 1;
    memory->writes[i][0] = (Written){.value = test->locations.items[i].initial};
  }
}

Datum history_latest(const History *memory, int location) {
  return memory->writes[location][memory->counts[location] - 1].value;
}

static void widen(const History *memory, View *view, const View *other) {
  EACH (i, memory->test->locations.count)
    if (other->oldest[i] > view->oldest[i]) view->oldest[i] = other->oldest[i];
}

static void shift(View *view, int location, int from, int by) {
  if (view->oldest[location] < from) return;
  const int moved = view->oldest[location] + by;
  view->oldest[location] = (uint8_t)(moved > 0 ? moved : 0);
}

/* Renumbers the writes of a location, from one on, in every view. */
static void shift_views(History *memory, int location, int from, int by) {
  EACH (i, memory->test->thread_count) shift(&memory->viewers[i].current, location, from, by);
  for (SyncScope scope = memory->narrowest; scope <= memory->widest; scope++) {
    EACH (i, memory->test->thread_count) {
      shift(&memory->viewers[i].fenced[scope], location, from, by);
      shift(&memory->viewers[i].unfenced[scope], location, from, by);
    }
    EACH (other, memory->test->locations.count)
      EACH (i, memory->counts[other])
        shift(&memory->writes[other][i].released[scope], location, from, by);
  }
}

int history_oldest(const History *memory, MemoryAccess access) {
  const int latest = memory->counts[access.location] - 1;
  const int seen = memory->viewers[access.thread].current.oldest[access.location];
  if (memory->visibility == VISIBLE_AT_FENCE) return access.writes ? latest : seen;
  if (memory->visibility != VISIBLE_BY_SCOPE) return access.writes || access.scope ? latest : seen;
  /* Synchronisation operations whose scopes hold each other's threads take effect in one order. */
  for (int i = latest; i > seen; i--) {
    const Written *const write = &memory->writes[access.location][i];
    const SyncScope needed = needed_scope(memory, access.thread, write->group);
    if (access.scope >= needed && write->scope >= (int)needed) return i;
  }
  return seen;
}

Datum history_read(History *memory, MemoryAccess access, int index) {
  const Written *const write = &memory->writes[access.location][index];
  Viewer *const viewer = &memory->viewers[access.thread];
  viewer->current.oldest[access.location] = (uint8_t)index;
  if (memory->visibility == VISIBLE_BY_SCOPE) {
    const SyncScope needed = needed_scope(memory, access.thread, write->group);
    if (access.scope >= needed)
      widen(memory, &viewer->current, &write->released[needed]);
    else if (memory->has_fence[access.thread])
      widen(memory, &viewer->unfenced[needed], &write->released[needed]);
  }
  return write->value;
}

static bool spreads_gradually(const History *memory) {
  return memory->visibility == VISIBLE_IN_ORDER || memory->visibility == VISIBLE_AT_FENCE;
}

static void show_to_all(History *memory, int thread) {
  View *const unseen = &UNSEEN_WRITES(&memory->viewers[thread]);
  EACH (i, memory->test->thread_count) widen(memory, &memory->viewers[i].current, unseen);
  *unseen = (View){0};
}

static Written describe_write(const History *memory, MemoryAccess access, Datum value) {
  Written write = {.value = value};
  if (memory->visibility != VISIBLE_BY_SCOPE) return write;
  const Viewer *const viewer = &memory->viewers[access.thread];
  write.group = group_in_scope(memory->test, access.thread, memory->narrowest);
  write.scope = (int)access.scope;
  for (SyncScope scope = memory->narrowest; scope <= memory->widest; scope++) {
    write.released[scope] = scope <= access.scope ? viewer->current : viewer->fenced[scope];
    write.released[scope].oldest[access.location] = 0;
  }
  return write;
}

static bool same_write(const History *memory, const Written *a, const Written *b) {
  for (SyncScope scope = memory->narrowest; scope <= memory->widest; scope++)
    if (memcmp(&a->released[scope], &b->released[scope], (size_t)memory->test->locations.count) !=
        0)
      return false;
  return a->value == b->value && a->group == b->group && a->scope == b->scope;
}

bool history_write(History *memory, MemoryAccess access, int after, Datum value) {
  Written *const history = memory->writes[access.location];
  int *const count = &memory->counts[access.location];
  Viewer *const viewer = &memory->viewers[access.thread];
  if (memory->visibility == VISIBLE_IN_ORDER || (spreads_gradually(memory) && access.scope))
    show_to_all(memory, access.thread);
  const Written write = describe_write(memory, access, value);
  if (memory->only_latest[access.location]) {
    history[0] = write;
    return true;
  }
  /* A spinning read-modify-write repeats its last write; one copy keeps the history finite. */
  if (!access.reads || !same_write(memory, &history[after], &write)) {
    if (*count == HISTORY_SIZE) return false;
    after++;
    shift_views(memory, access.location, after, 1);
    memmove(history + after + 1, history + after, (size_t)(*count - after) * sizeof *history);
    history[after] = write;
    ++*count;
  }
  viewer->current.oldest[access.location] = (uint8_t)after;
  if (spreads_gradually(memory)) {
    UNSEEN_WRITES(viewer).oldest[access.location] = (uint8_t)after;
    if (access.scope) show_to_all(memory, access.thread);
  }
  return true;
}

void history_fence(History *memory, int thread, SyncScope scope) {
  if (spreads_gradually(memory)) show_to_all(memory, thread);
  if (memory->visibility != VISIBLE_BY_SCOPE) return;
  Viewer *const viewer = &memory->viewers[thread];
  EACH (other, memory->test->thread_count) {
    const SyncScope needed = needed_scope(memory, thread, other);
    if (scope >= needed) widen(memory, &viewer->current, &memory->viewers[other].fenced[needed]);
  }
  const SyncScope reach = scope < memory->widest ? scope : memory->widest;
  for (SyncScope level = memory->narrowest; level <= reach; level++) {
    widen(memory, &viewer->current, &viewer->unfenced[level]);
    viewer->unfenced[level] = (View){0};
  }
  for (SyncScope level = memory->narrowest; level <= reach; level++)
    viewer->fenced[level] = viewer->current;
}

void history_forget(History *memory, uint32_t running) {
  if (memory->visibility == VISIBLE_AT_ONCE) return;
  EACH (i, memory->test->thread_count) {
    if (running >> i & 1) continue;
    memory->viewers[i].current = (View){0};
    memset(memory->viewers[i].unfenced, 0, sizeof memory->viewers[i].unfenced);
  }
  EACH (location, memory->test->locations.count) {
    int dead = memory->counts[location] - 1;
    EACH (i, memory->test->thread_count)
      if (running >> i & 1 && memory->viewers[i].current.oldest[location] < dead)
        dead = memory->viewers[i].current.oldest[location];
    if (!dead) continue;
    shift_views(memory, location, 0, -dead);
    memory->counts[location] -= dead;
    memmove(memory->writes[location], memory->writes[location] + dead,
            (size_t)memory->counts[location] * sizeof(Written));
  }
}

static void transfer_views(const History *memory, Packer *packer, View *views) {
  for (SyncScope scope = memory->narrowest; scope <= memory->widest; scope++)
    pack_bytes(packer, views[scope].oldest, memory->test->locations.count);
}

void history_transfer(History *memory, Packer *packer) {
  const int locations = memory->test->locations.count;
  const bool scoped = memory->visibility == VISIBLE_BY_SCOPE;
  EACH (location, locations) {
    if (!memory->only_latest[location]) pack_int(packer, &memory->counts[location]);
    EACH (i, memory->counts[location]) {
      Written *const write = &memory->writes[location][i];
      pack_signed(packer, &write->value);
      if (!scoped) continue;
      pack_int(packer, &write->group);
      pack_int(packer, &write->scope);
      transfer_views(memory, packer, write->released);
    }
  }
  if (memory->visibility == VISIBLE_AT_ONCE) return;
  EACH (i, memory->test->thread_count) {
    Viewer *const viewer = &memory->viewers[i];
    pack_bytes(packer, viewer->current.oldest, locations);
    if (!scoped) {
      pack_bytes(packer, UNSEEN_WRITES(viewer).oldest, locations);
    } else if (memory->has_fence[i]) {
      transfer_views(memory, packer, viewer->fenced);
      transfer_views(memory, packer, viewer->unfenced);
    }
  }
}
