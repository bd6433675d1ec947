#include "properties/plan.h"

#include "base/stop.h"
#include "properties/free_client.h"

Strings known_properties(const Protocol *protocol) { return describe(protocol, NULL)->properties; }

static int caches_with_right(const Description *description, Right right) {
  int caches = 0;
  EACH (i, description->caches)
    caches += description->actors.items[i].controller->rights[right] != 0;
  return caches;
}

static const char *ordering_skip_reason(const Description *description, const Size *size,
                                        Mask operations) {
  if (size->addresses * size->words < 2)
    return "it needs two addresses, one for data and one for a flag";
  if (description->caches < 2 && description->most_threads < 2) return "it needs two threads";
  if (!HAS(operations, OP_LOAD) || !HAS(operations, OP_STORE))
    return "it needs the operations Load and Store";
  const Mask acquires = BIT(OP_ACQUIRE) | BIT(OP_ACQUIRE_SYS),
             releases = BIT(OP_RELEASE) | BIT(OP_RELEASE_SYS);
  if (!(operations & RMWS & ~BIT(OP_RMW_CTA)) && !(operations & acquires && operations & releases))
    return "it needs the operations Acquire and Release";
  return NULL;
}

const char *skip_reason(const Protocol *protocol, const Size *size, const char *property) {
  const Description *const description = describe(protocol, size);
  const bool swmr = equal(property, "swmr");
  const bool owner = equal(property, "single-owner");
  const bool values = equal(property, "data-value");
  if ((swmr || owner) && description->caches < 2) return "it needs two caches";
  if (owner && caches_with_right(description, RIGHT_OWN) < 2)
    return "it needs two caches that have a state with the right Own";
  if (swmr && !caches_with_right(description, RIGHT_READ)) return "no state has the right Read";
  Mask operations = 0;
  EACH (i, description->caches) operations |= description->actors.items[i].controller->operations;
  if ((swmr || values) && !(operations & (WRITES | RMWS))) return "no operation writes";
  if (values && !(operations & (READS | RMWS))) return "no operation reads";
  return equal(property, "ordering") ? ordering_skip_reason(description, size, operations) : NULL;
}

static MonitorKind monitor_for(const char *property) {
  if (equal(property, "swmr") || equal(property, "data-value")) return MONITOR_COHERENCE;
  return equal(property, "ordering") ? MONITOR_ORDERING : MONITOR_NONE;
}

typedef struct {
  const Protocol *protocol;
  const Size *size;
  Diagnostics *diagnostics;
  bool addresses_differ;
} Probe;

static void probe_addresses(void *context) {
  Probe *const probe = context;
  const Model *const plain =
      lower_search(probe->protocol, probe->size, &(SearchPlan){0}, true, false, probe->diagnostics);
  probe->addresses_differ = plain && !plain->addresses->symmetric;
}

bool plan_searches(const Protocol *protocol, const Size *size, const Strings *properties,
                   SearchPlans *plans, Diagnostics *diagnostics) {
  /* If the run has to stop here, no search of the plan will end either. Where the size is any, an
   * error may only mean that no proof covers it. */
  Probe probe = {.protocol = protocol,
                 .size = size,
                 .diagnostics =
                     describe(protocol, size)->is_unbounded ? NEW(Diagnostics) : diagnostics};
  run_stoppable(probe_addresses, &probe);
  if (diagnostics->count) return false;
  for (MonitorKind monitor = MONITOR_NONE; monitor <= MONITOR_ORDERING; monitor++) {
    SearchPlan plan = {.monitor = monitor};
    bool wanted = false;
    EACH_ITEM (const char *, property, *properties) {
      if (monitor_for(property) != monitor || skip_reason(protocol, size, property)) continue;
      wanted = true;
      if (!equal(property, "protocol")) PUSH(plan.properties, property);
    }
    /* One address stands for all only if the protocol treats them alike. */
    const bool each_address = watches_address(&plan) && probe.addresses_differ;
    if (!wanted) continue;
    EACH (round, monitor == MONITOR_ORDERING ? 2 : 1)
      EACH (address, each_address ? size->addresses : 1)
        PUSH(*plans, (SearchPlan){.monitor = monitor,
                                  .properties = plan.properties,
                                  .watched = address,
                                  .mixed_use = round == 1});
  }
  if (!plans->count) PUSH(*plans, (SearchPlan){0});
  return true;
}

const char *plan_name(const SearchPlan *plan) {
  return format("%s%s%s", plan->properties.count ? join(&plan->properties, ", ") : "protocol",
                plan->any_use     ? " (any use)"
                : plan->mixed_use ? " (mixed use)"
                                  : "",
                plan->watched ? format(" at %c", 'A' + plan->watched) : "");
}

Model *lower_search(const Protocol *protocol, const Size *size, const SearchPlan *plan,
                    bool symmetry, bool merge, Diagnostics *diagnostics) {
  /* Merging may show a way out of a trap that the real transaction does not have. */
  const LoweringOptions options = {.symmetry = symmetry,
                                   .merge = merge && index_of(&plan->properties, "livelock") < 0,
                                   .properties = plan->properties,
                                   .traced = plan->traced,
                                   .counts_branches = plan->counts_branches};
  return lower(protocol, size, free_client(describe(protocol, size), plan), options, diagnostics);
}
