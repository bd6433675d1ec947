#include "verify/check/coverage.h"

#include "properties/plan.h"

static bool covers(const Coverage *coverage, CellPair pair) {
  const CellInfo *const cell = pair.cell;
  const int state = pair.state == NO_LINE ? 0 : pair.state;
  EACH (phase, PHASE_CONDITION + 1)
    if ((phase != PHASE_STABLE) == pair.busy && HAS(cell->phases[state], phase) &&
        cell_for(coverage->description, cell->controller, state, BIT(phase), pair.event) == cell)
      return true;
  return false;
}

static void add_pairs(Coverage *coverage, const CellInfo *cell, int event) {
  const bool is_fence = HAS(FENCES, event);
  EACH (state, is_fence ? 1 : cell->controller->states.count)
    EACH (busy, is_fence ? 1 : 2) {
      const CellPair pair = {
          .cell = cell, .state = is_fence ? NO_LINE : state, .busy = busy, .event = event};
      if (covers(coverage, pair)) PUSH(coverage->pairs, pair);
    }
}

static Coverage *new_coverage(const Description *description) {
  Coverage *const coverage = NEW_WITH(Coverage, .description = description);
  EACH_REF (const ControllerInfo *, controller, description->controllers) {
    EACH_REF (const CellInfo *, cell, description->cells) {
      const Mask possible = cell->events & (controller->operations | ~ALL_OPERATIONS);
      EACH (event, cell->controller == controller ? description->events.count : 0)
        if (HAS(possible, event)) add_pairs(coverage, cell, event);
    }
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
  int event = event_named(coverage->description, leaf->note->text);
  /* The operations of a cell share its code, so only the rule tells which was issued. */
  if (event < OPERATION_COUNT) event = event_named(coverage->description, counting->rule->event);
  Stmts counts = {0};
  EACH (i, coverage->pairs.count) {
    const CellPair *const pair = &coverage->pairs.items[i];
    if (pair->cell->id != leaf->note->number || pair->event != event) continue;
    const Expr *applies = ex_bool(true);
    if (pair->state != NO_LINE) {
      const Expr *const stable = ex_is(leaf->operands[AWAIT], 0);
      applies =
          ex_and(ex_is(leaf->operands[STATE], pair->state), pair->busy ? ex_not(stable) : stable);
    }
    PUSH(counts,
         st_when(applies, st_note((Note){.kind = NOTE_COUNT, .number = i}, OPERANDS(NULL))));
  }
  return st_block(&counts);
}

typedef struct {
  const CoverageSubject *subject;
  const Coverage *coverage;
} Count;

/* The notes of cells number the pairs instead, so only a search can use this model. */
static SearchModel *counting_model(void *context, int capacity, bool merge) {
  const Count *const count = context;
  const CoverageSubject *const subject = count->subject;
  Size *const size = arena_copy(&subject->size, sizeof *size);
  size->capacity = capacity;
  Diagnostics diagnostics = {0};
  Model *const model = lower_search(subject->protocol, size, &(SearchPlan){0}, subject->symmetry,
                                    merge, &diagnostics);
  exit_on_errors(&diagnostics);
  EACH_REF (Rule *, rule, model->rules)
    rule->body = st_rewrite_leaves(rule->body, counted_by_pair,
                                   &(Counting){.coverage = count->coverage, .rule = rule});
  model->counter_count = count->coverage->pairs.count;
  return NEW_WITH(SearchModel, .plain = model);
}

const Coverage *measure_coverage(const CoverageSubject *subject, uint64_t state_limit,
                                 const SearchSettings *settings) {
  Coverage *const coverage = new_coverage(describe(subject->protocol, NULL));
  const Search search = {.model = counting_model,
                         .context = &(Count){.subject = subject, .coverage = coverage},
                         .capacity = subject->size.capacity,
                         .reductions = subject->reductions,
                         .state_limit = state_limit,
                         .passes_failures = true};
  const SearchResult result = run_search(&search, settings);
  coverage->states = result.figures.states;
  if (result.outcome != SEARCH_COMPLETE) coverage->cut_short = result.cause;
  if (result.figures.counts)
    EACH (i, coverage->pairs.count) coverage->pairs.items[i].fired = result.figures.counts[i];
  return coverage;
}
