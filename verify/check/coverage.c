#include "verify/check/coverage.h"

#include "gen/model/build.h"

bool only_stalls(const Node *code) {
  if (code->kind == NODE_BLOCK) return code->children.count && only_stalls(code->children.items[0]);
  if (code->kind != NODE_CALL) return false;
  return code->word ? code->word == WORD_STALL : only_stalls(code->symbol->function->body);
}

static bool covers(const Cell *cell, int state, bool busy, int event) {
  EACH (phase, PHASE_CONDITION + 1)
    if ((phase != PHASE_STABLE) == busy && HAS(cell->phases[state], phase) &&
        find_cell(cell->controller, state, BIT(phase), event) == cell)
      return true;
  return false;
}

static void add_pairs(Coverage *coverage, const Cell *cell, int event) {
  if (HAS(FENCES, event)) {
    if (covers(cell, 0, false, event))
      PUSH(coverage->pairs, (CellPair){.cell = cell, .state = NO_LINE, .event = event});
    return;
  }
  EACH (state, cell->controller->states.count)
    EACH (busy, 2)
      if (covers(cell, state, busy, event))
        PUSH(coverage->pairs,
             (CellPair){.cell = cell, .state = state, .busy = busy, .event = event});
}

static Coverage *new_coverage(const Protocol *protocol) {
  Coverage *const coverage = NEW_WITH(Coverage, .protocol = protocol);
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    EACH (k, controller->cells.count)
      EACH (event, protocol->events.count)
        if (HAS(controller->cells.items[k]->events & possible_events(controller), event))
          add_pairs(coverage, controller->cells.items[k], event);
  }
  return coverage;
}

typedef struct {
  const Coverage *coverage;
  const Rule *rule;
} Counting;

static const Stmt *counted_by_pair(const Stmt *leaf, void *context) {
  const Counting *const counting = context;
  const Coverage *const coverage = counting->coverage;
  if (leaf->kind != STMT_NOTE || leaf->note->kind != NOTE_CELL) return leaf;
  enum { STATE, AWAIT };
  const Event *const events = coverage->protocol->events.items;
  const char *event = leaf->note->text;
  /* The operations of a cell share its code, so only the rule tells which was issued. */
  EACH (operation, OPERATION_COUNT)
    if (equal(events[operation].name, event)) event = counting->rule->event;
  Stmts counts = {0};
  EACH (i, coverage->pairs.count) {
    const CellPair *const pair = &coverage->pairs.items[i];
    if (pair->cell->id != leaf->note->number || !equal(events[pair->event].name, event)) continue;
    const Expr *applies = ex_bool(true);
    if (pair->state != NO_LINE) {
      const Expr *const stable = ex_is(leaf->operands[AWAIT], 0);
      applies =
          ex_and(ex_is(leaf->operands[STATE], pair->state), pair->busy ? ex_not(stable) : stable);
    }
    PUSH(counts, st_when(applies, st_note((Note){.kind = NOTE_CELL, .number = i}, OPERANDS(NULL))));
  }
  return st_block(&counts);
}

typedef struct {
  const Job *job;
  const Coverage *coverage;
} Count;

/* The notes of cells number the pairs instead, so only a search can use this model. */
static SearchModel *counting_model(void *context, int capacity, bool merge) {
  const Count *const count = context;
  Job *const job = arena_copy(count->job, sizeof *job);
  job->size.capacity = capacity;
  Model *const model = job_model(job, &(SearchPlan){0}, merge);
  EACH (i, model->rules.count) {
    Rule *const rule = &model->rules.items[i];
    rule->body = st_rewrite_leaves(rule->body, counted_by_pair,
                                   &(Counting){.coverage = count->coverage, .rule = rule});
  }
  return NEW_WITH(SearchModel, .plain = model);
}

const Coverage *measure_coverage(const Job *job, uint64_t state_limit,
                                 const SearchSettings *settings) {
  Coverage *const coverage = new_coverage(job->protocol);
  Search search = {.model = counting_model,
                   .context = &(Count){.job = job, .coverage = coverage},
                   .capacity = job->size.capacity,
                   .reductions = job->reductions,
                   .state_limit = state_limit,
                   .passes_failures = true};
  search.reductions.counted_cells = coverage->pairs.count;
  const SearchResult result = run_search(&search, settings);
  coverage->states = result.figures.states;
  if (result.outcome != SEARCH_COMPLETE) coverage->cut_short = result.cause;
  if (result.figures.counts)
    EACH (i, coverage->pairs.count) coverage->pairs.items[i].fired = result.figures.counts[i];
  return coverage;
}
