#include "litmus/run/enumerate.h"

enum { MAX_NAMED = MAX_ENUMERATED / 2, ALL_FINALS_UP_TO = 2 };

typedef struct {
  int thread, kind, location;
  bool guards; /* The rest of its thread is skipped if it reads the initial value. */
} Slot;

typedef struct {
  const ProgramFamily *family;
  ProgramVisitor *visit;
  void *context;
  int threads, rmws; /* How many each program of this round has. */
  Slot slots[MAX_ENUMERATED];
} Enumeration;

static AccessKind kind_at(const Enumeration *all, int at) {
  return all->family->kinds.items[all->slots[at].kind];
}

static bool is_fence(const Enumeration *all, int at) { return kind_at(all, at).action == DO_FENCE; }

static bool ends_thread(const Enumeration *all, int at) {
  return at + 1 == all->family->size || all->slots[at + 1].thread != all->slots[at].thread;
}

static bool same_location(const Enumeration *all, int a, int b) {
  return !is_fence(all, a) && !is_fence(all, b) && all->slots[a].location == all->slots[b].location;
}

/* The writes that the access at a position could read: those of other threads, and earlier ones. */
static int sources(const Enumeration *all, int at, bool others_only) {
  int count = 0;
  EACH (i, all->family->size) {
    const bool foreign = all->slots[i].thread != all->slots[at].thread;
    count += same_location(all, at, i) && action_writes(kind_at(all, i).action) &&
             (foreign || (i < at && !others_only));
  }
  return count;
}

static int writers(const Enumeration *all, int location) {
  int count = 0;
  EACH (i, all->family->size)
    count += action_writes(kind_at(all, i).action) && all->slots[i].location == location;
  return count;
}

/* Every access conflicts with another, and conflicts link all threads. */
static bool communicates(const Enumeration *all) {
  const int size = all->family->size;
  uint32_t linked = 1, conflicting = 0;
  EACH (round, all->threads)
    EACH (a, size)
      EACH (b, size) {
        if (a == b || !same_location(all, a, b) || !writers(all, all->slots[a].location)) continue;
        conflicting |= 1u << a;
        if (linked >> all->slots[a].thread & 1) linked |= 1u << all->slots[b].thread;
      }
  EACH (at, size) {
    if (is_fence(all, at) ? ends_thread(all, at) : !(conflicting >> at & 1)) return false;
    if (all->slots[at].guards && (ends_thread(all, at) || !sources(all, at, true))) return false;
  }
  return linked == (1u << all->threads) - 1;
}

/* The program with its threads in this order, and locations named in order of first use. */
static void spell(const Enumeration *all, const int *order, Slot *spelling) {
  int names[MAX_NAMED] = {0}, named = 0;
  EACH (position, all->threads)
    EACH (at, all->family->size) {
      const Slot slot = all->slots[at];
      if (slot.thread != order[position]) continue;
      if (!is_fence(all, at) && !names[slot.location]) names[slot.location] = ++named;
      *spelling++ = (Slot){position, slot.kind, is_fence(all, at) ? 0 : names[slot.location] - 1,
                           slot.guards};
    }
}

static int rank(Slot slot) {
  return ((slot.thread * 16 + slot.kind) * MAX_NAMED + slot.location) * 2 + slot.guards;
}

static bool some_order_is_smaller(const Enumeration *all, int *order, int placed) {
  if (placed == all->threads) {
    Slot spelling[MAX_ENUMERATED] = {0};
    spell(all, order, spelling);
    EACH (at, all->family->size)
      if (rank(spelling[at]) != rank(all->slots[at]))
        return rank(spelling[at]) < rank(all->slots[at]);
    return false;
  }
  EACH (thread, all->threads) {
    bool used = false;
    EACH (i, placed) used |= order[i] == thread;
    order[placed] = thread;
    if (!used && some_order_is_smaller(all, order, placed + 1)) return true;
  }
  return false;
}

static const char *slot_text(const Enumeration *all, int at) {
  const AccessKind kind = kind_at(all, at);
  const char *const scope = kind.plain ? "" : all->family->scope == SCOPE_CTA ? "cta" : "gpu";
  const char location = "xyz"[all->slots[at].location];
  int value = 1;
  EACH (i, at) value += same_location(all, at, i) && action_writes(kind_at(all, i).action);
  switch (kind.action) {
  case DO_LOAD: return format("r[%s%s] r%d %c", kind.plain ? "" : "acquire,", scope, at, location);
  case DO_STORE:
    return format("w[%s%s] %c %d", kind.plain ? "" : "release,", scope, location, value);
  case DO_RMW: return format("rmw[%s] r%d %d %c", scope, at, value, location);
  default: return format("f[%s]", scope);
  }
}

static void add_table(const Enumeration *all, Text *text) {
  Strings columns[MAX_ENUMERATED] = {0};
  bool guarded = false;
  int rows = 0;
  EACH (thread, all->threads) PUSH(columns[thread], format("P%d", thread));
  EACH (at, all->family->size) {
    Strings *const column = &columns[all->slots[at].thread];
    PUSH(*column, slot_text(all, at));
    if (all->slots[at].guards) {
      /* herd7 branches only on a register. */
      PUSH(*column, format("mov r%d (eq r%d 0)", MAX_ENUMERATED, at));
      PUSH(*column, format("b[] r%d End", MAX_ENUMERATED));
    }
    guarded |= all->slots[at].guards;
    if (guarded && ends_thread(all, at)) PUSH(*column, "End:");
    guarded &= !ends_thread(all, at);
    if (column->count > rows) rows = column->count;
  }
  EACH (row, rows)
    EACH (thread, all->threads)
      text_printf(text, " %-19s %s", row < columns[thread].count ? columns[thread].items[row] : "",
                  thread + 1 < all->threads ? "|" : ";\n");
}

static Enumerated describe(const Enumeration *all) {
  const ArenaMark mark = arena_mark();
  Text text = {0};
  int conceivable = 1;
  text_add(&text, "{ }\n");
  add_table(all, &text);
  if (all->family->one_cta) {
    text_add(&text, "scopes: (cta");
    EACH (thread, all->threads) text_printf(&text, " P%d", thread);
    text_add(&text, ")\n");
  }
  Strings observed = {0};
  EACH (at, all->family->size) {
    if (!action_reads(kind_at(all, at).action)) continue;
    PUSH(observed, format("%d:r%d", all->slots[at].thread, at));
    conceivable *= 1 + sources(all, at, false);
  }
  /* A final value tells which write came last. That a lone write lasts, the smallest programs show.
   */
  EACH (location, MAX_NAMED) {
    const bool small = all->family->size <= ALL_FINALS_UP_TO;
    if (writers(all, location) < (small ? 1 : 2)) continue;
    PUSH(observed, format("%c", "xyz"[location]));
    conceivable *= writers(all, location) + small;
  }
  text_printf(&text, "locations [%s]\n", join(&observed, "; "));
  return (Enumerated){text_string(&text), conceivable, mark};
}

static bool offer(const Enumeration *all) {
  int order[MAX_ENUMERATED];
  if (!communicates(all) || some_order_is_smaller(all, order, 0)) return true;
  return all->visit(describe(all), all->context);
}

static bool fill(Enumeration *all, int at, int locations, int rmws);

static bool fill_slot(Enumeration *all, int at, int locations, int rmws) {
  Slot *const slot = &all->slots[at];
  const AccessKind kind = kind_at(all, at);
  const bool starts_thread = !at || all->slots[at - 1].thread != slot->thread;
  if (kind.action == DO_FENCE && (starts_thread || is_fence(all, at - 1))) return true;
  const int choices = kind.action == DO_FENCE ? 1 : locations + (locations < all->family->size / 2);
  const bool may_guard = all->family->conditional && !kind.plain && action_reads(kind.action);
  EACH (location, choices)
    EACH (guards, may_guard ? 2 : 1) {
      slot->location = location;
      slot->guards = guards;
      if (!fill(all, at + 1, locations + (location == locations), rmws + (kind.action == DO_RMW)))
        return false;
    }
  return true;
}

static bool fill(Enumeration *all, int at, int locations, int rmws) {
  const int previous = at ? all->slots[at - 1].thread : 0;
  if (rmws > all->rmws) return true;
  if (at == all->family->size) return previous + 1 < all->threads || rmws < all->rmws || offer(all);
  for (int thread = previous; thread <= previous + (at > 0) && thread < all->threads; thread++)
    EACH (kind, all->family->kinds.count) {
      all->slots[at] = (Slot){.thread = thread, .kind = kind};
      if (!fill_slot(all, at, locations, rmws)) return false;
    }
  return true;
}

bool enumerate_programs(const ProgramFamily *family, ProgramVisitor *visit, void *context) {
  Enumeration all = {.family = family, .visit = visit, .context = context};
  for (all.rmws = 0; all.rmws <= family->size; all.rmws++)
    for (all.threads = 1 + family->one_cta; all.threads <= family->size; all.threads++)
      if (!fill(&all, 0, 0, 0)) return false;
  return true;
}
