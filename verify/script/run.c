#include "verify/script/run.h"

#include "verify/script/contents.h"
#include "verify/script/words.h"
#include "verify/trace/causes.h"

#include <string.h>
#include <sys/param.h>

enum { LEAST_CACHES = 2 };

typedef struct {
  ScriptRun *run;
  Player player;
  int *issued_at; /* For each line: the step that issued its operation, or -1. */
  bool is_stuck;
} Runner;

static void differ(Runner *runner, Place place, const char *difference) {
  PUSH(runner->run->differences,
       format("%s:%d: %s.", runner->run->script->name, place.line, difference));
}

static const char *event_name(const Runner *runner, const ScriptLine *line) {
  return runner->run->script->protocol->events.items[line->event].name;
}

static const char *event_text(const Runner *runner, const ScriptLine *line) {
  return format("%s%s%s", event_name(runner, line), line->address ? " " : "",
                line->address ? line->address : "");
}

/* A line that cannot be followed ends the run. */
static bool give_up(Runner *runner, const ScriptLine *line, const char *difference) {
  if (can_play(&runner->player)) differ(runner, line->place, difference);
  return false;
}

static bool wait_for(Runner *runner, const ScriptLine *line, int first, bool drains) {
  if (settle(&runner->player, first, drains)) return true;
  runner->is_stuck = can_play(&runner->player);
  return give_up(runner, line, "the work that has been started never ends");
}

static bool start(Runner *runner, const ScriptLine *line) {
  Player *const player = &runner->player;
  Move move = {0};
  while (!next_start(player, line, line->event, &move)) {
    move = (Move){0};
    if (play_next(player, false) || play_miss(player, line) || play_next(player, true)) continue;
    runner->is_stuck = can_play(player) && interpreter_evaluate(player->interpreter, player->state,
                                                                player->scripted->working);
    return give_up(runner, line,
                   format("%s cannot start %s, which its cell stalls or which would change nothing",
                          line->actor, event_text(runner, line)));
  }
  if (!can_play(player)) return false;
  const int step = player->trace->steps.count;
  if (line->event < OPERATION_COUNT)
    runner->issued_at[line - runner->run->script->lines.items] = step;
  play(player, move);
  return line->overlaps || wait_for(runner, line, step, false);
}

static bool follow_line(Runner *runner, const ScriptLine *line) {
  Player *const player = &runner->player;
  Move move = {0};
  switch (line->kind) {
  case LINE_START: return start(runner, line);
  case LINE_WAIT: return wait_for(runner, line, 0, true);
  case LINE_TICK:
    for (int i = 0; i < line->ticks && can_play(player) && find_tick(player, &move); i++)
      play(player, move);
    return true;
  case LINE_TAKE:
    if (!oldest_delivery(player, line, &move))
      return give_up(runner, line,
                     format("%s cannot take %s, which is not in flight or is held up", line->actor,
                            event_text(runner, line)));
    play(player, move);
    return true;
  case LINE_EXPECT_STATE: {
    const char *const difference = contents_difference(player, line);
    if (difference) differ(runner, line->place, difference);
    return true;
  }
  default: return true;
  }
}

static bool carries(const TraceMessage *message, const FieldValue *field) {
  const Strings items = items_of(message->fields);
  const char *const name = format("%s ", field->name);
  EACH_ITEM (const char *, item, items)
    if (starts_with(item, name)) return same_value(item + strlen(name), field->value);
  return false;
}

static bool is_as_expected(const TraceMessage *message, const ScriptLine *line) {
  EACH (i, line->fields.count)
    if (!carries(message, &line->fields.items[i])) return false;
  return message->event == line->event && equal(message->from->name, line->actor) &&
         equal(message->to->name, line->peer) && equal(message->address->name, line->address);
}

static const char *sending_text(const TraceMessage *message) {
  return format("at step %d %s sends %s %s to %s%s", message->sent_at + 1, message->from->name,
                message->name, message->address->name, message->to->name,
                *message->fields ? format(" (%s)", message->fields) : "");
}

/* Only the first difference is told, since the rest follow from it. */
static void compare_messages(Runner *runner, bool has_ended) {
  const Script *const script = runner->run->script;
  const Trace *const trace = runner->player.trace;

  const ScriptLine *last = NULL;
  int position = 0;
  EACH_REF (const ScriptLine *, line, script->lines) {
    if (line->kind != LINE_EXPECT_MESSAGE) continue;
    last = line;
    const TraceMessage *const message =
        position < trace->messages.count ? trace->messages.items[position++] : NULL;
    if (message && is_as_expected(message, last)) continue;
    if (message || has_ended)
      differ(runner, last->place,
             format("%s from %s to %s is expected, but %s", event_text(runner, last), last->actor,
                    last->peer, message ? sending_text(message) : "no more messages are sent"));
    return;
  }
  if (last && position < trace->messages.count)
    differ(runner, last->place,
           format("no message is expected after this, but %s",
                  sending_text(trace->messages.items[position])));
}

/* NULL for an operation that returns nothing, or has not yet. */
static const char *result_of(const Runner *runner, const ScriptLine *line, int issued_at) {
  const ValueHistory *const values = recorded_values(runner->player.recorder);
  EACH_REF (const ValueRead *, read, values->reads)
    if (read->issued_at == issued_at) return read->content;
  if (line->event != OP_STORE_CONDITIONAL) return NULL;
  EACH (i, values->values.count)
    if (values->values.items[i]->issued_at == issued_at) return "succeeds";
  return completion_of(runner->player.trace, issued_at) >= 0 ? "fails" : NULL;
}

static void compare_results(Runner *runner, bool has_ended) {
  ScriptRun *const run = runner->run;
  EACH (i, run->script->lines.count) {
    const ScriptLine *const line = &run->script->lines.items[i];
    run->expectations +=
        line->result || line->kind == LINE_EXPECT_STATE || line->kind == LINE_EXPECT_MESSAGE;
    const char *const value =
        runner->issued_at[i] < 0 ? NULL : result_of(runner, line, runner->issued_at[i]);
    if (value) PUSH(run->results, (OperationResult){.line = line, .value = value});
    if (line->result && (value ? !equal(value, line->result) : has_ended))
      differ(runner, line->place,
             format("%s's %s gives %s, not %s", line->actor, event_text(runner, line),
                    value ? value : "nothing", line->result));
  }
}

static bool met_limit(const Player *player) {
  return player->failure && player->failure->check->property == PROPERTY_LIMIT;
}

static void judge(Runner *runner, bool has_ended) {
  ScriptRun *const run = runner->run;
  Player *const player = &runner->player;
  Trace *const trace = player->trace;
  if (met_limit(player)) {
    run->reason = trace->conclusion.items[0];
  } else if (player->failure) {
    trace->property = trace->model->properties.items[player->failure->check->property];
    explain_failure(trace);
  } else if (runner->is_stuck) {
    trace->property = "deadlock";
    PUSH(trace->conclusion, "work is outstanding, and no step can advance it");
    explain_waits(trace, player->interpreter, player->state);
  } else if (!can_play(player)) {
    run->reason = format("the run has not ended after %d steps", MOST_PLAYED_STEPS);
  }
  if (!trace->property) {
    trace->conclusion.count = 0;
    PUSH(trace->conclusion,
         run->script->title ? run->script->title : format("A run of %s", run->script->name));
    trace->cause = run->differences;
  }
  run->trace = trace;
  run->verdict = trace->property || run->differences.count ? VERDICT_VIOLATED
                 : has_ended && !run->reason               ? VERDICT_HOLDS
                                                           : VERDICT_INCOMPLETE;
}

static void play_script(Runner *runner) {
  const Script *const script = runner->run->script;
  runner->issued_at = NEW_ARRAY(int, script->lines.count);
  EACH (i, script->lines.count) runner->issued_at[i] = -1;
  bool goes_well = true;
  for (int i = 0; i < script->lines.count && goes_well; i++)
    goes_well = follow_line(runner, &script->lines.items[i]) && can_play(&runner->player);
  const bool has_ended =
      goes_well && wait_for(runner, &script->lines.items[script->lines.count - 1], 0, true);
  compare_messages(runner, has_ended);
  compare_results(runner, has_ended);
  judge(runner, has_ended);
}

/* Unless it is set, a parameter that counts caches grows to those that the script names. */
static Size size_for(const Script *script, const int *given) {
  const Protocol *const protocol = script->protocol;
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  int caches = LEAST_CACHES;
  EACH (i, protocol->parameters.count) values[i] = protocol->parameters.items[i]->standard;
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    const Parameter *const count = named_parameter(controller->instances);
    if (count) values[count->index] = MIN(count->most, MAX(values[count->index], script->named[i]));
    if (controller->is_cache) caches = MAX(caches, script->named[i]);
  }
  EACH (i, protocol->parameters.count)
    if (given[i] >= 0 || script->parameters[i] >= 0)
      values[i] = given[i] >= 0 ? given[i] : script->parameters[i];
  Size size = make_size(protocol, script->caches > 0 ? script->caches : caches, script->threads,
                        script->addresses.count, values);
  size.ways = MAX(script->ways, 0);
  return size;
}

const ScriptRun *run_script(const Script *script, const int *parameters, Diagnostics *diagnostics) {
  Size size = size_for(script, parameters);
  const char *const problem = size_problem(script->protocol, &size);
  if (problem) diagnose(diagnostics, script->lines.items[0].place, NULL, "%s", problem);
  /* A channel's room is no part of the protocol, so a run that fills one is made again. */
  for (; !problem; size.capacity *= 2) {
    const ScriptedModel *const scripted = lower_script(script, &size, diagnostics);
    if (!scripted) break;
    Interpreter *const interpreter = new_interpreter(scripted->model);
    const Player empty = new_player(scripted, interpreter, interpreter_initial(interpreter));
    check_names(&empty, &size, diagnostics);
    const int *const state = diagnostics->count ? NULL : reach_given(&empty, diagnostics);
    if (!state) break;
    Runner runner = {.run = NEW_WITH(ScriptRun, .script = script, .size = size),
                     .player = new_player(scripted, interpreter, state)};
    play_script(&runner);
    if (!met_limit(&runner.player) || size.capacity * 2 > MAX_CAPACITY) return runner.run;
  }
  return NULL;
}
