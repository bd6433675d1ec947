/* A thread's operation, from its issue until it completes. It stays with its cell, across awaits,
   or else waits in a named transient state:

     ON(I, Load)    { send(dir, GetS); next(IS_D); }     the cell ends, and `pending` stays set
     ON(IS_D, Data) { perform(msg.data); next(S); }      for the thread that has it set */
#include "gen/lower/lowering.h"

const Expr *pending_of(const Lowering *lowering, const Site *site) {
  return VAR_AT(lowering->pending, site->cache, site->thread, site->line);
}

static Access access_at(const Lowering *lowering, const Site *site) {
  return (Access){.cache = site->cache,
                  .thread = site->thread,
                  .address = site->line,
                  .word = site->line ? operation_word(lowering, site) : NULL};
}

static const Stmt *perform_on(Lowering *lowering, const Site *site, Slot location, bool hit) {
  Access access = access_at(lowering, site);
  const Expr *const touched = access.word;
  const Stmt *chain = NULL;
  for (int word = lowering->system.size->words - 1; word >= 0; word--) {
    const Expr *const value = slot_expr(word_slot(location, word));
    access.word = ex_number(word);
    const Stmt *const here =
        SEQUENCE(st_note((Note){.kind = NOTE_ACCESS},
                         OPERANDS(site->cache, site->thread, site->line, access.word, value)),
                 lowering->client->perform(lowering->client, access, value, hit));
    chain = chain ? st_if(ex_is(touched, word), here, chain) : here;
  }
  return chain;
}

static const Stmt *keep_word(const Lowering *lowering, const Site *site, const Expr *word) {
  return lowering->pending_word && word
             ? st_assign(VAR_AT(lowering->pending_word, site->cache, site->thread), word)
             : st_empty();
}

static const Stmt *clear_pending(const Lowering *lowering, const Site *site) {
  return SEQUENCE(st_set(pending_of(lowering, site), PENDING_IDLE),
                  keep_word(lowering, site, ex_number(0)));
}

/* Fails unless the operation has come just this far. */
static const Stmt *expect_progress(Lowering *lowering, const Site *site, Progress progress,
                                   Place place, const char *deed) {
  if (site->progress == progress) return st_empty();
  const Stmt *const fail = misdeed(lowering, site, place, deed);
  if (site->progress != MAYBE_PERFORMED) return fail;
  return st_when(ex_is_not(pending_of(lowering, site),
                           progress == ISSUED ? PENDING_ISSUED : PENDING_PERFORMED),
                 fail);
}

static const Stmt *retire_operation(Lowering *lowering, Site *site, Place place) {
  if (!site->progress) return misdeed(lowering, site, place, "retires an operation, but has none");
  Client *const client = lowering->client;
  const Stmt *const retired =
      SEQUENCE(expect_progress(lowering, site, PERFORMED, place,
                               "completes an operation on {1} that was never performed"),
               site->has_waited && site->line ? clear_pending(lowering, site) : st_empty(),
               st_note((Note){.kind = NOTE_RETIRE}, OPERANDS(site->cache, site->thread)),
               client->retire ? client->retire(client, access_at(lowering, site)) : st_empty());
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
        client->refuse ? client->refuse(client, access_at(lowering, site)) : st_empty();
    return site->event == OP_STORE_CONDITIONAL
               ? SEQUENCE(check, refused)
               : misdeed(lowering, site, call->span, "refuses what is no StoreConditional");
  }
  const Slot slot = target_slot(lowering, site, child(call, 0));
  const Variable *const variable = child(call, 0)->variable;
  const bool in_line = variable && variable->record && variable->record->extent == PER_LINE;
  return SEQUENCE(check, perform_on(lowering, site, slot,
                                    in_line && !site->has_waited && !site->has_broadcast));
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
      perform_on(lowering, &remote, target_slot(lowering, site, child(call, 1)), false);
  const Stmt *const each =
      st_for(thread, st_when(waits, SEQUENCE(st_set(pending, PENDING_PERFORMED), performed)));
  const Stmt *const none = misdeed(lowering, site, call->span,
                                   "performs for a cache that has no operation waiting on {1}");
  return SEQUENCE(st_when(ex_not(ex_exists(cache, ex_exists(thread, waits))), none),
                  whose.exactly ? each : st_for(cache, each));
}

/* Any thread of the site's cache, at its line. */
static Site any_thread_at(Lowering *lowering, const Site *site, const Bound **thread) {
  Site any = *site;
  *thread = new_bound(lowering->system.model, "thread", lowering->system.threads);
  any.thread = ex_bound(*thread);
  return any;
}

const Stmt *leave_pending(Lowering *lowering, const Site *site, Place place) {
  const bool performed =
      lowering->system.protocol->performs_remotely && site->progress == PERFORMED;
  const Stmt *const mark =
      SEQUENCE(st_set(pending_of(lowering, site), performed ? PENDING_PERFORMED : PENDING_ISSUED),
               keep_word(lowering, site, site->word));
  if (!site->controller->completes_late) return mark;
  const Bound *thread = NULL;
  const Site other = any_thread_at(lowering, site, &thread);
  const Expr *const waits = ex_and(ex_differ(other.thread, site->thread),
                                   ex_is_not(pending_of(lowering, &other), PENDING_IDLE));
  return SEQUENCE(st_when(ex_exists(thread, waits),
                          misdeed(lowering, site, place,
                                  "lets a second operation wait on {1}; stall it in this state")),
                  mark);
}

const Stmt *end_operation(Lowering *lowering, Site *site) {
  const Place place = site->cell->place;
  if (!site->progress) return st_empty();
  if (!site->controller->completes_late || site->progress == PERFORMED)
    return retire_operation(lowering, site, place);
  if (site->progress == ISSUED) return leave_pending(lowering, site, place);
  const Expr *const performed = ex_is(pending_of(lowering, site), PENDING_PERFORMED);
  site->progress = PERFORMED;
  return st_when(performed, retire_operation(lowering, site, place));
}

/* A perform completes the waiting operation too, since no cell of its own is left to do that. */
static const Stmt *complete_late(Lowering *lowering, Site *site, const Node *call) {
  const bool performs = call->word == WORD_PERFORM;
  if (!performs && site->has_completed) return st_empty();
  const Stmt *const none =
      misdeed(lowering, site, call->span,
              performs ? "performs an operation on {1}, but none waits there"
                       : "retires an operation on {1}, but none has been performed there");
  if (!performs && !lowering->system.protocol->performs_remotely) return none;
  site->has_completed = true;
  const Bound *thread = NULL;
  Site waiting = any_thread_at(lowering, site, &thread);
  waiting.has_waited = true;
  waiting.progress = performs ? ISSUED : PERFORMED;
  /* On a busy line, the operation is still in its own cell. */
  const Expr *const waits =
      ex_and(ex_is(line_await(lowering, site), 0),
             ex_is(pending_of(lowering, &waiting), performs ? PENDING_ISSUED : PENDING_PERFORMED));
  const Stmt *const performed = performs ? perform(lowering, &waiting, call) : st_empty();
  const Stmt *const retired = retire_operation(lowering, &waiting, call->span);
  return SEQUENCE(st_when(ex_not(ex_exists(thread, waits)), none),
                  st_for(thread, st_when(waits, SEQUENCE(performed, retired))));
}

const Stmt *advance_operation(Lowering *lowering, Site *site, const Node *call) {
  const EventKind kind = lowering->system.protocol->events.items[site->event].kind;
  if (call->word == WORD_PERFORM_FOR) return perform_for(lowering, site, call);
  if (call->word != WORD_REFUSE && site->controller->completes_late &&
      (kind == EVENT_MESSAGE || kind == EVENT_AUTOMATIC))
    return complete_late(lowering, site, call);
  return call->word == WORD_RETIRE ? retire_operation(lowering, site, call->span)
                                   : perform(lowering, site, call);
}

const Expr *add_operation_waits(Lowering *lowering) {
  const System *const system = &lowering->system;
  if (!system->protocol->completes_late) return ex_bool(false);
  EACH_ITEM (const Controller *, controller, system->protocol->controllers) {
    if (!controller->completes_late) continue;
    Site site = rule_site(lowering, controller, OP_LOAD);
    site.thread = ex_bound(system->thread);
    const Expr *const waits = ALL_OF(cache_is(system, site.cache, controller),
                                     ex_is_not(pending_of(lowering, &site), PENDING_IDLE),
                                     ex_is(line_await(lowering, &site), 0));
    EACH (state, controller->states.count)
      PUSH(system->model->waits,
           (Wait){.kind = WAIT_OPERATION,
                  .controller = controller->name,
                  .condition = ex_and(waits, ex_is(state_of(lowering, &site), state)),
                  .text = format("{0} has an operation on {1} that waits in %s",
                                 controller->states.items[state]),
                  .parameter_count = 3,
                  .parameters = {system->cache, system->address, system->thread}});
  }
  const Bound *bounds[MAX_RANK];
  const Expr *const any = any_element(system->model, lowering->pending, bounds);
  return ex_exists_all(lowering->pending->rank, bounds, ex_is_not(any, PENDING_IDLE));
}
