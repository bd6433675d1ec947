/* A program as the input tables of its model, and the model's final states as outcomes. */
#include "litmus/run/client.h"

enum { MOST_LISTED_OUTCOMES = 20000 };

typedef struct {
  const LitmusClient *litmus;
  int32_t *of[INPUT_COUNT];
} Tables;

/* `warmed` has the locations that may be warmed whether or not the thread accesses them. */
static void load_node(const Tables *tables, int at, const ProgramNode *node, uint64_t warmed) {
  const LitmusShape *const shape = &tables->litmus->shape;
  const int locations = tables->litmus->model->locations->size;
  tables->of[INPUT_DEED][at] = node->deed;
  tables->of[INPUT_ADDRESS][at] = node->location;
  tables->of[INPUT_STAGE][at] = node->stage;
  tables->of[INPUT_ROW][at] = node->row;
  tables->of[INPUT_BARRIER][at] = node->deed == NODE_DOES_BARRIER ? node->barrier + 1 : 0;
  EACH (value, shape->values) {
    tables->of[INPUT_NEXT][at * shape->values + value] = node->next[value];
    tables->of[INPUT_WRITTEN][at * shape->values + value] = node->written[value];
  }
  EACH (address, locations)
    tables->of[INPUT_FUTURE][at * locations + address] =
        (int32_t)((warmed | node->future) >> address & 1);
}

static void name_parts(LitmusClient *litmus, const Program *program) {
  const LitmusTest *const test = program->test;
  const Size *const size = &litmus->shape.size;
  const char **const locations = NEW_ARRAY(const char *, litmus->model->locations->size);
  const char **const lines = NEW_ARRAY(const char *, size->addresses);
  EACH (i, litmus->model->locations->size) {
    locations[i] = i < test->locations.count ? test->locations.items[i].name
                   : i < program->locations  ? "(join)"
                                             : "(spare)";
    const char **const line = &lines[i / size->words];
    if (!*line || i < test->locations.count)
      *line = *line ? format("%s+%s", *line, locations[i]) : locations[i];
  }
  litmus->model->locations->names = locations;
  litmus->model->addresses->names = lines;
  for (int i = 1; i < litmus->shape.values; i++)
    litmus->value_names[i] =
        i < program->values.count ? datum_text(test, program->values.items[i]) : "(spare)";
}

void load_program(LitmusClient *litmus, const Placement *placement, LitmusBounds bounds) {
  static const ProgramNode absent = {
      .deed = NODE_DOES_NOTHING, .stage = STAGE_END, .row = LAST_ROW};
  const Program *const program = placement->program;
  const LitmusShape *const shape = &litmus->shape;
  const int per_cache = litmus->system->threads->size;
  const int own = program->test->locations.count;
  const uint64_t warmed = bounds.warm_any ? ~((uint64_t)(program->locations - own) << own) : 0;
  Tables tables = {.litmus = litmus};
  EACH (i, INPUT_COUNT)
    if (litmus->inputs[i])
      litmus->inputs[i]->table = tables.of[i] = NEW_ARRAY(int32_t, var_size(litmus->inputs[i]));
  EACH (seat, litmus->model->caches->size * per_cache)
    load_node(&tables, seat * shape->nodes + NODE_START, &absent, 0);
  EACH (thread, program->test->thread_count) {
    const int seat = placement->caches[thread] * per_cache + placement->threads[thread];
    EACH (i, program->threads[thread].count)
      load_node(&tables, seat * shape->nodes + i, &program->threads[thread].items[i], warmed);
    EACH (i, program->barriers.count)
      tables.of[INPUT_MEMBER][seat * (shape->barriers + 1) + i + 1] =
          (int32_t)(program->barriers.items[i] >> thread & 1);
  }
  EACH (i, litmus->model->locations->size)
    tables.of[INPUT_INITIAL][i] = i < program->test->locations.count ? program->initial[i] : 1;
  tables.of[INPUT_BUDGET][0] = bounds.disturbances;
  tables.of[INPUT_ATOMIC][0] = bounds.atomic;
  if (shape->is_paced) tables.of[INPUT_LEAD][0] = bounds.lead ? bounds.lead - 1 : LAST_ROW;
  if (shape->is_paced) tables.of[INPUT_RENEWS][0] = bounds.renews;
  name_parts(litmus, program);
}

const Expr *node_of_thread(const LitmusClient *litmus, const Placement *placement, int thread) {
  return VAR_AT(litmus->node, ex_member(litmus->model->caches, placement->caches[thread]),
                ex_member(litmus->system->threads, placement->threads[thread]));
}

void outcome_at(const Program *program, const int *nodes, Datum *outcome) {
  EACH (i, program->test->observed.count) {
    const int thread = observing_thread(program->test->observed.items[i]);
    outcome[i] = program->threads[thread].items[nodes[thread]].outcome[i];
  }
}

typedef struct {
  const LitmusClient *litmus;
  const Placement *placement;
  OutcomeFilter *refuses;
  const void *context;
  int nodes[MAX_TEST_THREADS];
  int asked;
} Listing;

/* The states in which the threads from this one on stand at the ends of an acceptable outcome. */
static const Expr *acceptable_ends(Listing *listing, int thread) {
  const Program *const program = listing->placement->program;
  if (thread == program->test->thread_count) {
    Datum outcome[MAX_OBSERVED];
    outcome_at(program, listing->nodes, outcome);
    listing->asked++;
    return ex_bool(!listing->refuses(outcome, listing->context));
  }
  const Expr *const node = node_of_thread(listing->litmus, listing->placement, thread);
  const Expr *any = ex_bool(false);
  EACH (i, program->threads[thread].count) {
    if (program->threads[thread].items[i].stage != STAGE_END ||
        listing->asked > MOST_LISTED_OUTCOMES)
      continue;
    listing->nodes[thread] = i;
    any = ex_or(any, ex_and(ex_is(node, i), acceptable_ends(listing, thread + 1)));
  }
  return any;
}

bool forbid_outcomes(LitmusClient *litmus, const Placement *placement, const char *property,
                     const char *message, OutcomeFilter *refuses, const void *context) {
  Model *const model = litmus->model;
  Listing listing = {
      .litmus = litmus, .placement = placement, .refuses = refuses, .context = context};
  const Expr *const holds = ex_or(ex_not(model->marked), acceptable_ends(&listing, 0));
  const Check *const check = add_check(model, add_property(model, property), (Place){0}, message);
  PUSH(model->invariants, (Invariant){.condition = holds, .check = check});
  return listing.asked <= MOST_LISTED_OUTCOMES;
}

const char *bounds_text(LitmusBounds bounds) {
  if (bounds.lead) return "only schedules near the order of the rows";
  const char *const count = !bounds.disturbances
                                ? "no disturbances"
                                : format("at most %d disturbance%s", bounds.disturbances,
                                         bounds.disturbances == 1 ? "" : "s");
  if (bounds.disturbances == ANY_DISTURBANCES) return bounds.atomic ? "atomic transactions" : NULL;
  return bounds.atomic ? format("atomic transactions and %s", count) : count;
}
