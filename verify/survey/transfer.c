#include "verify/survey/transfer.h"

#include "verify/trace/trace.h"

/* For each kind of argument, and each of its values in the old model: its value in the new one. */
typedef struct {
  int caches[MAX_CACHES], addresses[MAX_ADDRESSES], threads[MAX_CACHES][MAX_THREADS];
} Renaming;

/* The member to rename, or NULL for an argument that keeps its value. */
static int *renamed(Renaming *renaming, const Move *move, int position) {
  const Rule *const rule = move->rule;
  const Bound *const parameter = rule->parameters[position];
  const int value = move->arguments[position];
  if (parameter->domain->kind == DOMAIN_CACHE) return &renaming->caches[value];
  if (parameter->domain->kind == DOMAIN_ADDRESS) return &renaming->addresses[value];
  /* A rule that has a thread has its cache first. */
  return parameter == rule->thread ? &renaming->threads[move->arguments[0]][value] : NULL;
}

/* `members` says which are used. They become consecutive from `first`, but for as many unused ones
   as there is room for; so an address keeps its number, and its bank, while it can. */
static bool close_ranks(int *members, int count, int first, int room) {
  int spare = room;
  EACH (i, count) spare -= members[i];
  EACH (i, count) {
    const bool stays = members[i] || spare > 0;
    spare -= stays && !members[i];
    members[i] = first;
    first += stays;
  }
  return spare >= 0;
}

/* False if the moves use more than the new size has. */
static bool find_renaming(const Protocol *protocol, const Fault *fault, const Size *size,
                          Renaming *renaming) {
  const Moves *const moves = &fault->result.counterexample.moves;
  EACH (i, moves->count)
    EACH (k, moves->items[i].rule->parameter_count) {
      int *const member = renamed(renaming, &moves->items[i], k);
      if (member) *member = 1;
    }
  bool fits = close_ranks(renaming->addresses, fault->size.addresses, 0, size->addresses);
  int old_first = 0, first = 0;
  EACH (kind, protocol->controllers.count) {
    const Population was = fault->size.populations[kind], now = size->populations[kind];
    fits &= close_ranks(renaming->caches + old_first, was.count, first, now.count);
    EACH (i, was.count)
      fits &= close_ranks(renaming->threads[old_first + i], was.threads, 0, now.threads);
    old_first += was.count;
    first += now.count;
  }
  return fits;
}

/* The new rule may lack an argument that can only be 0 there, such as the one thread of a cache. */
static bool carry_move(const Model *model, Renaming *renaming, const Move *old, Move *move) {
  *move = (Move){0};
  EACH (i, model->rules.count)
    if (equal(model->rules.items[i].name, old->rule->name)) move->rule = &model->rules.items[i];
  if (!move->rule) return false;
  int next = 0;
  EACH (i, old->rule->parameter_count) {
    const int *const member = renamed(renaming, old, i);
    const int value = member ? *member : old->arguments[i];
    const Bound *const own =
        next < move->rule->parameter_count ? move->rule->parameters[next] : NULL;
    const bool is_kept = own && equal(own->name, old->rule->parameters[i]->name);
    if (value >= (is_kept ? own->domain->size : 1)) return false;
    if (is_kept) move->arguments[next++] = value;
  }
  return true;
}

bool transfer_fault(const Job *job, Size size, Fault *fault) {
  Renaming renaming = {0};
  if (!find_renaming(job->protocol, fault, &size, &renaming)) return false;
  size.capacity = fault->size.capacity;
  SearchPlan plan = fault->plan;
  plan.watched = renaming.addresses[plan.watched];
  plan.counts_branches = false;
  const Model *const model =
      plan.watched < size.addresses
          ? lower_search(job->protocol, &size, &plan, job->symmetry, false, &(Diagnostics){0})
          : NULL;
  const Counterexample *const old = &fault->result.counterexample;
  Counterexample carried = {.property = old->property, .cycle_start = old->cycle_start};
  for (int i = 0; model && i < old->moves.count; i++) {
    Move move;
    if (!carry_move(model, &renaming, &old->moves.items[i], &move)) return false;
    PUSH(carried.moves, move);
  }
  const char *refutation = NULL;
  if (!model || !replay(job->protocol, model, &carried, &refutation)) return false;
  fault->size = size;
  fault->plan = plan;
  fault->result.plain = model;
  fault->result.counterexample = carried;
  return true;
}
