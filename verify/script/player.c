#include "verify/script/player.h"

#include "base/stop.h"

Player new_player(const ScriptedModel *scripted, Interpreter *interpreter, const int *state) {
  Player player = {.scripted = scripted,
                   .interpreter = interpreter,
                   .state = interpreter_copy(interpreter, state),
                   .trace = new_trace(scripted->script->protocol, scripted->model)};
  player.recorder = begin_recording(player.trace, interpreter, player.state);
  return player;
}

bool can_play(const Player *player) {
  stop_if_asked();
  return !player->failure && player->trace->steps.count < MOST_PLAYED_STEPS;
}

void play(Player *player, Move move) {
  if (!interpreter_enabled(player->interpreter, player->state, move.rule, move.arguments))
    UNREACHABLE();
  player->failure = record_move(player->recorder, move);
}

Line line_named(const Trace *trace, const ScriptLine *line) {
  const Part *part = &trace->threads[line->thread];
  EACH (i, line->address ? trace->model->addresses->size : 0)
    if (equal(trace->addresses[i].name, line->address)) part = &trace->addresses[i];
  return (Line){equal(line->actor, memory_actor.name)
                    ? &memory_actor
                    : actor_named(trace->description, line->actor),
                part};
}

bool next_start(Player *player, const ScriptLine *line, int event, Move *move) {
  const Line wanted = line_named(player->trace, line);
  while (next_move(player->interpreter, player->state, move)) {
    if (move->rule->kind != RULE_ISSUE && move->rule->kind != RULE_EVENT) continue;
    const Step step = named_step(player->trace, player->interpreter, *move);
    if (step.event == event && step.actor == wanted.owner &&
        (!step.thread || step.thread->id == line->thread) &&
        step.address == (line->address ? wanted.part : NULL))
      return true;
  }
  return false;
}

/* Its position among all messages that were sent. */
static int age_rank(const Trace *trace, const TraceMessage *route) {
  EACH (i, trace->messages.count)
    if (trace->messages.items[i]->received_at < 0 && same_route(trace->messages.items[i], route))
      return i;
  return trace->messages.count;
}

bool oldest_delivery(Player *player, const ScriptLine *line, Move *move) {
  int best = -1;
  for (Move each = {0}; next_move(player->interpreter, player->state, &each);) {
    if (each.rule->kind != RULE_DELIVER) continue;
    const TraceMessage message =
        dry_run(player->trace, player->interpreter, player->state, each.rule).taken;
    if (!message.name ||
        (line && (message.event != line->event ||
                  !same_line(destination(&message), line_named(player->trace, line)) ||
                  (line->peer && !equal(message.from->name, line->peer)))))
      continue;
    const int rank = age_rank(player->trace, &message);
    if (best >= 0 && rank >= best) continue;
    best = rank;
    *move = each;
  }
  return best >= 0;
}

bool find_tick(Player *player, Move *move) {
  for (*move = (Move){0}; next_move(player->interpreter, player->state, move);)
    if (move->rule->kind == RULE_TICK) return true;
  return false;
}

/* The other rules of this kind are a buffer's, and name the message at its head. */
static bool is_about_ways(const Rule *rule) { return rule->kind == RULE_ROOM && !rule->event; }

static bool find_own_step(Player *player, bool evicts, Move *move) {
  const char *const evict = player->trace->description->events.items[EVENT_EVICT].name;
  for (*move = (Move){0}; next_move(player->interpreter, player->state, move);) {
    const Rule *const rule = move->rule;
    if (!rule->voluntary && evicts == (rule->kind == RULE_EVENT && equal(rule->event, evict)) &&
        (rule->kind == RULE_RESUME || rule->kind == RULE_EVENT || is_about_ways(rule)))
      return true;
  }
  return false;
}

bool play_miss(Player *player, const ScriptLine *line) {
  if (!line->address || line->event >= OPERATION_COUNT) return false;
  for (Move move = {0}; can_play(player) && next_move(player->interpreter, player->state, &move);) {
    if (!move.rule->voluntary || !is_about_ways(move.rule)) continue;
    const Step step = named_step(player->trace, player->interpreter, move);
    if (!same_line((Line){step.actor, step.address}, line_named(player->trace, line))) continue;
    play(player, move);
    return true;
  }
  return false;
}

bool play_next(Player *player, bool may_tick) {
  Move move = {0};
  /* A full cache may evict any line until one is free, so an eviction under way goes first. */
  if (!can_play(player) ||
      !(find_own_step(player, false, &move) || oldest_delivery(player, NULL, &move) ||
        find_own_step(player, true, &move) || (may_tick && find_tick(player, &move))))
    return false;
  play(player, move);
  return true;
}

int completion_of(const Trace *trace, int issued_at) {
  const Step *const issue = &trace->steps.items[issued_at];
  for (int i = issued_at; i < trace->steps.count; i++)
    EACH_ITEM (Line, done, trace->steps.items[i].completed)
      if (done.owner == issue->actor && (!issue->thread || done.part == issue->thread)) return i;
  return -1;
}

static bool is_waiting(const Player *player, int first, bool drains) {
  const Trace *const trace = player->trace;
  for (int i = first; i < trace->steps.count; i++)
    if (trace->steps.items[i].move.rule->kind == RULE_ISSUE && completion_of(trace, i) < 0)
      return true;
  return drains &&
         interpreter_evaluate(player->interpreter, player->state, player->scripted->working);
}

bool settle(Player *player, int first, bool drains) {
  while (play_next(player, false) || (is_waiting(player, first, drains) && play_next(player, true)))
    continue;
  return can_play(player) && !is_waiting(player, first, drains);
}
