/* The DSL's own actions: perform, retire, start, next, push, pop and assert. */
#include "gen/lower/lowering.h"

const Expr *pending_of(const Lowering *lowering, const Site *site) {
  return VAR_AT(lowering->pending, site->cache, site->thread, site->line);
}

static Access access_at(const Site *site) {
  return (Access){.cache = site->cache, .thread = site->thread, .address = site->line};
}

static const Stmt *failure(Lowering *lowering, const Site *site, Place place, const char *deed) {
  return protocol_failure(lowering, site, place,
                          format("%s %s", actor_pattern(site->controller), deed), NULL);
}

/* Fails unless the operation has come just this far. */
static const Stmt *expect_progress(Lowering *lowering, const Site *site, Progress progress,
                                   Place place, const char *deed) {
  if (site->progress == progress) return st_empty();
  const Stmt *const fail = failure(lowering, site, place, deed);
  if (site->progress != MAYBE_PERFORMED) return fail;
  return st_when(ex_not(ex_is(pending_of(lowering, site),
                              progress == ISSUED ? PENDING_ISSUED : PENDING_PERFORMED)),
                 fail);
}

const Stmt *retire_operation(Lowering *lowering, Site *site, Place place) {
  if (!site->progress) return failure(lowering, site, place, "retires an operation, but has none");
  Client *const client = lowering->client;
  const Stmt *const retired =
      SEQUENCE(expect_progress(lowering, site, PERFORMED, place,
                               "completes an operation on {1} that was never performed"),
               site->has_waited && site->line ? st_set(pending_of(lowering, site), PENDING_IDLE)
                                              : st_empty(),
               st_note((Note){.kind = NOTE_RETIRE}, OPERANDS(site->cache, site->thread)),
               client->retire ? client->retire(client, access_at(site)) : st_empty());
  site->progress = NO_OPERATION;
  if (site->line) site->thread = NULL;
  return retired;
}

static const Stmt *perform(Lowering *lowering, Site *site, const Node *call) {
  Client *const client = lowering->client;
  const Stmt *const check = expect_progress(lowering, site, ISSUED, call->span,
                                            "performs an operation on {1} twice, or has none");
  if (check->kind == STMT_FAIL) return check;
  site->progress = PERFORMED;
  if (call->word == WORD_REFUSE) {
    const Stmt *const refused =
        client->refuse ? client->refuse(client, access_at(site)) : st_empty();
    return site->event == OP_STORE_CONDITIONAL
               ? SEQUENCE(check, refused)
               : failure(lowering, site, call->span, "refuses what is no StoreConditional");
  }
  const Slot slot = target_slot(lowering, site, child(call, 0));
  const Variable *const variable = child(call, 0)->variable;
  const bool in_line = variable && variable->record && variable->record->extent == PER_LINE;
  return SEQUENCE(check, client->perform(client, access_at(site), slot_expr(slot),
                                         in_line && !site->has_waited));
}

static const Stmt *perform_for(Lowering *lowering, const Site *site, const Node *call) {
  Model *const model = lowering->system.model;
  const Value whose = evaluate(lowering, site, child(call, 0));
  const Bound *const cache = new_bound(model, "cache", model->caches);
  const Bound *const thread = new_bound(model, "thread", lowering->system.threads);
  const Site remote = {.cache = whose.exactly ? whose.exactly : ex_bound(cache),
                       .thread = ex_bound(thread),
                       .line = site->line};
  const Expr *const pending = pending_of(lowering, &remote);
  /* A line has one transaction, so one thread at most. */
  const Expr *const waits = ex_and(has_member(whose, remote.cache), ex_is(pending, PENDING_ISSUED));
  const Stmt *const performed =
      lowering->client->perform(lowering->client, access_at(&remote),
                                slot_expr(target_slot(lowering, site, child(call, 1))), false);
  const Stmt *const each =
      st_for(thread, st_when(waits, SEQUENCE(st_set(pending, PENDING_PERFORMED), performed)));
  const Stmt *const none = failure(lowering, site, call->span,
                                   "performs for a cache that has no operation waiting on {1}");
  return SEQUENCE(st_when(ex_not(ex_exists(cache, ex_exists(thread, waits))), none),
                  whose.exactly ? each : st_for(cache, each));
}

static const Stmt *start(Lowering *lowering, const Site *site, const Node *call) {
  const Controller *const controller = site->controller;
  Site started = {.controller = controller,
                  .event = evaluate(lowering, site, child(call, 0)).event,
                  .cache = site->cache,
                  .line = site->line};
  const Stmt *chain = missing_cell(lowering, &started);
  EACH (i, controller->cells.count) {
    started.cell = controller->cells.items[i];
    const Expr *const applies = cell_applies(lowering, &started, started.cell);
    if (!expr_is_constant(applies, false))
      chain = st_if(applies, start_cell(lowering, started, NULL, st_empty()).body, chain);
  }
  note_restarted_locals(lowering, site, chain);
  return SEQUENCE(
      st_when(ex_not(ex_is(line_await(lowering, site), 0)),
              failure(lowering, site, call->span, "starts an event on {1}, which is busy")),
      chain);
}

typedef struct {
  const Var *column;
  bool found;
} ColumnSearch;

static void find_column(const Expr *reference, bool is_write, void *context) {
  (void)is_write;
  ColumnSearch *const search = context;
  search->found |= reference->var == search->column;
}

/* The fields of a new entry are written one by one. A value that reads an earlier one of them, as
   it would in an empty queue, is copied beforehand. */
static const Stmt *push_entry(Lowering *lowering, const Site *site, const Node *call,
                              const Fifo *fifo, Slot length) {
  Value *const values = column_values(lowering, site, fifo, call);
  Stmts stmts = {0};
  EACH (i, fifo->fields.count) {
    const Expr *const value = values[i].scalar ? values[i].scalar : values[i].holds;
    ColumnSearch search = {0};
    for (int k = 0; value && k < i; k++) {
      search.column = fifo->columns.items[k];
      visit_expr_vars(value, find_column, &search);
    }
    if (!search.found) continue;
    lowering->system.model->correction = "a push that reads its own queue";
    const Slot copy = temporary_slot(lowering, site, fifo->fields.items[i]);
    PUSH(stmts, write_slot(lowering, site, call->span, copy, values[i]));
    values[i] = read_slot(lowering, copy, fifo->fields.items[i]->type);
  }
  PUSH(stmts, fifo_append(lowering, site, call->span, fifo, length, values));
  return st_block(&stmts);
}

static const Stmt *change_queue(Lowering *lowering, const Site *site, const Node *call) {
  const Record *const queue = child(call, 0)->symbol->record;
  Slot length;
  const Fifo *const fifo = queue_of(lowering, site, queue, &length);
  const Expr *const position = queue_position(site, queue);
  if (position->kind != EXPR_CONSTANT)
    lowering_error(lowering, call->span, "use FIRST to remove an entry",
                   "a queue cannot grow or shrink during FOR_EACH over it");
  if (call->word == WORD_POP)
    return SEQUENCE(st_when(ex_binary(EXPR_LESS_EQUAL, slot_expr(length), position),
                            failure(lowering, site, call->span,
                                    format("pops from %s, which is empty", queue->name))),
                    fifo_remove(lowering, fifo, length, position),
                    fifo->crowd ? leave_crowd(lowering, site, call->span, fifo, length)
                                : st_empty());
  const Stmt *const append = push_entry(lowering, site, call, fifo, length);
  if (fifo->crowd) return join_crowd(lowering, site, call, fifo, length, append);
  return SEQUENCE(st_when(ex_is(slot_expr(length), fifo->positions->size),
                          failure(lowering, site, call->span,
                                  format("pushes to %s, which is full", queue->name))),
                  append);
}

const Stmt *lower_action(Lowering *lowering, Site *site, const Node *call) {
  switch (call->word) {
  case WORD_SEND: return lower_send(lowering, site, call);
  case WORD_NEXT:
    return st_assign(state_of(lowering, site), evaluate_scalar(lowering, site, child(call, 0)));
  case WORD_PERFORM:
  case WORD_REFUSE: return perform(lowering, site, call);
  case WORD_PERFORM_FOR: return perform_for(lowering, site, call);
  case WORD_RETIRE: return retire_operation(lowering, site, call->span);
  case WORD_START: return start(lowering, site, call);
  case WORD_PUSH:
  case WORD_POP: return change_queue(lowering, site, call);
  default:
    return st_when(ex_not(evaluate_scalar(lowering, site, child(call, 0))),
                   failure(lowering, site, call->span, format("fails %s", node_text(call))));
  }
}
