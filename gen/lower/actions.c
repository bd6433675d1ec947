/* The DSL's own actions: start, next, push, pop and assert, and the way to the others. */
#include "gen/lower/lowering.h"

const Stmt *misdeed(Lowering *lowering, const Site *site, Place place, const char *deed) {
  return protocol_failure(lowering, site, place,
                          format("%s %s", actor_pattern(site->controller), deed), NULL);
}

static const Stmt *start(Lowering *lowering, const Site *site, const Node *call) {
  const Controller *const controller = site->controller;
  Site started = {.controller = controller,
                  .event = evaluate(lowering, site, child(call, 0)).event,
                  .cache = site->cache,
                  .line = site->line,
                  .snoops = site->snoops};
  const Stmt *chain = missing_cell(lowering, &started);
  EACH (i, controller->cells.count) {
    started.cell = controller->cells.items[i];
    const Expr *const applies = cell_applies(lowering, &started, started.cell);
    if (!expr_is_constant(applies, false))
      chain = st_if(applies, start_cell(lowering, started, NULL, st_empty()).body, chain);
  }
  note_restarted_locals(lowering, site, chain);
  return SEQUENCE(
      st_when(ex_is_not(line_await(lowering, site), 0),
              misdeed(lowering, site, call->span, "starts an event on {1}, which is busy")),
      chain);
}

/* The fields of a new entry are written one by one. A value that reads an earlier one of them, as
   it would in an empty queue, is copied beforehand. */
static const Stmt *push_entry(Lowering *lowering, const Site *site, const Node *call,
                              const Fifo *fifo, Slot length) {
  Value *const values = column_values(lowering, site, fifo, call);
  Stmts stmts = {0};
  EACH (i, fifo->fields.count) {
    const Expr *const value = values[i].scalar ? values[i].scalar : values[i].holds;
    bool reads_earlier = false;
    for (int k = 0; value && k < i; k++)
      for (const Var *word = fifo->columns.items[k]; word; word = word->next_word)
        reads_earlier |= expr_reads(value, word);
    if (!reads_earlier) continue;
    corrected(lowering, 2, "a push that reads its own queue");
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
  const Entry entry = entry_at_hand(lowering, site, queue);
  const Expr *const position = entry.position;
  const Fifo *const fifo =
      queue_of(lowering, call->word == WORD_POP ? entry.site : site, queue, &length);
  if (position->kind != EXPR_CONSTANT)
    lowering_error(lowering, call->span, "use FIRST to remove an entry",
                   "a queue cannot grow or shrink during FOR_EACH over it");
  if (call->word == WORD_POP)
    return SEQUENCE(st_when(ex_at_most(slot_expr(length), position),
                            misdeed(lowering, site, call->span,
                                    format("pops from %s, which is empty", queue->name))),
                    fifo_remove(lowering, fifo, length, position),
                    fifo->crowd ? leave_crowd(lowering, site, call->span, fifo, length)
                                : st_empty());
  const Stmt *const append = push_entry(lowering, site, call, fifo, length);
  if (fifo->crowd) return join_crowd(lowering, site, call, fifo, length, append);
  return SEQUENCE(st_when(ex_is(slot_expr(length), fifo->positions->size),
                          misdeed(lowering, site, call->span,
                                  format("pushes to %s, which is full", queue->name))),
                  append);
}

const Stmt *lower_action(Lowering *lowering, Site *site, const Node *call) {
  switch (call->word) {
  case WORD_SEND:
    return bus_of(call) ? broadcast(lowering, site, call) : lower_send(lowering, site, call);
  case WORD_NEXT:
    return st_assign(state_of(lowering, site), evaluate_scalar(lowering, site, child(call, 0)));
  case WORD_PERFORM:
  case WORD_REFUSE:
  case WORD_PERFORM_FOR:
  case WORD_RETIRE: return advance_operation(lowering, site, call);
  case WORD_START: return start(lowering, site, call);
  case WORD_PUSH:
  case WORD_POP: return change_queue(lowering, site, call);
  default:
    return st_when(ex_not(evaluate_scalar(lowering, site, child(call, 0))),
                   misdeed(lowering, site, call->span, format("fails %s", node_text(call))));
  }
}
