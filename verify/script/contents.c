/* Given contents are not written into the state, which would leave directories and counters to the
   script's author. They are reached: each line that is not as given gets one operation, run to its
   end, and that is chosen by trial.

       given l1[0] x S       Load leaves it in E, which will do for now
       given l1[1] x S       Load leaves both in S */
#include "verify/script/contents.h"

#include "verify/trace/history.h"

enum { MOST_TRIALS = 2000, MOST_TRIED_STEPS = 40000 };

static const StateEntries *present_entries(const Player *player) {
  const Trace *const trace = player->trace;
  return trace->steps.count ? &trace->steps.items[trace->steps.count - 1].state : &trace->initial;
}

bool is_called(const char *field, const char *written) {
  return equal(field, written) || ends_with(field, format(".%s", written));
}

static bool belongs_to(const StateEntry *entry, const ScriptLine *line) {
  return equal(entry->owner, line->actor) &&
         (!*entry->part ||
          equal(entry->part, line->address ? line->address : format("thread %d", line->thread)));
}

static const StateEntry *find_field(const Player *player, const ScriptLine *line,
                                    const char *name) {
  const StateEntries *const entries = present_entries(player);
  EACH (i, entries->count)
    if (belongs_to(&entries->items[i], line) && is_called(entries->items[i].field, name))
      return &entries->items[i];
  return NULL;
}

static void check_controller(const Player *player, const char *name, Place place,
                             Diagnostics *diagnostics) {
  const StateEntries *const entries = present_entries(player);
  Strings owners = {0};
  EACH (i, entries->count)
    if (entries->items[i].var->owner && index_of(&owners, entries->items[i].owner) < 0)
      PUSH(owners, entries->items[i].owner);
  if (name && !equal(name, "memory") && index_of(&owners, name) < 0)
    diagnose(diagnostics, place, format("there are %s", listed(&owners)),
             "at this size there is no %s", name);
}

static void check_fields(const Player *player, const ScriptLine *line, Diagnostics *diagnostics) {
  const StateEntries *const entries = present_entries(player);
  const Variables *const carried = &player->trace->protocol->events.items[line->event].fields;
  Strings names = {0};
  if (line->kind == LINE_EXPECT_MESSAGE) {
    EACH (i, carried->count) PUSH(names, carried->items[i]->name);
  } else {
    EACH (i, entries->count)
      if (belongs_to(&entries->items[i], line) && entries->items[i].var->role == ROLE_FIELD)
        PUSH(names, entries->items[i].field);
  }
  EACH (i, line->fields.count) {
    const FieldValue *const field = &line->fields.items[i];
    int matches = 0;
    EACH (k, names.count) matches += is_called(names.items[k], field->name);
    if (matches != 1)
      diagnose(
          diagnostics, field->place, names.count ? format("there are %s", listed(&names)) : NULL,
          matches ? "several fields are called '%s'" : "there is no field '%s' here", field->name);
  }
}

void check_names(const Player *player, const Size *size, Diagnostics *diagnostics) {
  const Script *const script = player->scripted->script;
  for (int i = 0; i < script->lines.count && !has_many_errors(diagnostics); i++) {
    const ScriptLine *const line = &script->lines.items[i];
    const Controller *const actor =
        line->actor ? controller_of(script->protocol, line->actor) : NULL;
    check_controller(player, line->actor, line->place, diagnostics);
    check_controller(player, line->peer, line->place, diagnostics);
    if (actor && line->thread && line->thread >= size->populations[actor->index].threads)
      diagnose(diagnostics, line->place, NULL, "%s has no thread %d", line->actor, line->thread);
    if (line->fields.count) check_fields(player, line, diagnostics);
  }
}

const char *contents_difference(const Player *player, const ScriptLine *line) {
  const Trace *const trace = player->trace;
  if (line->state) {
    const char *const state = state_after(trace, trace->steps.count - 1,
                                          (LineName){.owner = line->actor, .part = line->address});
    if (!equal(state, line->state))
      return format("%s has %s in %s, not %s", line->actor, line->address, state, line->state);
  }
  EACH (i, line->fields.count) {
    const FieldValue *const field = &line->fields.items[i];
    const StateEntry *const entry = find_field(player, line, field->name);
    if (!equal(entry->value, field->value))
      return format("%s has %s = %s, not %s", line->actor,
                    entry->var->owner ? entry->field : entry->part, entry->value, field->value);
  }
  return NULL;
}

typedef struct {
  LIST(const ScriptLine *) given;
  int trials, steps;
  const ScriptLine *unmet; /* In the first attempt that came to the end. */
  const char *difference;
} Preparation;

static const int *prepare_from(Preparation *preparation, const Player *player, int position);

static const int *state_if_all_hold(Preparation *preparation, const Player *player) {
  EACH (i, preparation->given.count) {
    const char *const difference = contents_difference(player, preparation->given.items[i]);
    if (!difference) continue;
    if (!preparation->unmet) {
      preparation->unmet = preparation->given.items[i];
      preparation->difference = difference;
    }
    return NULL;
  }
  return player->state;
}

/* Tries the operations that make the line as given, or else those that do not. */
static const int *try_operations(Preparation *preparation, const Player *player, int position,
                                 bool fitting) {
  const ScriptLine *const line = preparation->given.items[position];
  const ScriptedModel *const scripted = player->scripted;
  Player before = *player;
  before.state = interpreter_copy(player->interpreter, player->state);
  aim_next_write(scripted, player->interpreter, before.state,
                 index_of(&scripted->script->addresses, line->address));
  EACH (operation, OPERATION_COUNT)
    for (Move move = {0}; preparation->trials < MOST_TRIALS &&
                          preparation->steps < MOST_TRIED_STEPS &&
                          next_start(&before, line, operation, &move);) {
      Player trial = new_player(scripted, player->interpreter, before.state);
      play(&trial, move);
      const bool settles = settle(&trial, 0, true);
      preparation->trials++;
      preparation->steps += trial.trace->steps.count;
      if (!settles || !contents_difference(&trial, line) != fitting) continue;
      const int *const state = prepare_from(preparation, &trial, position + 1);
      if (state) return state;
    }
  return NULL;
}

static const int *prepare_from(Preparation *preparation, const Player *player, int position) {
  if (position == preparation->given.count) return state_if_all_hold(preparation, player);
  const ScriptLine *const line = preparation->given.items[position];
  const bool holds = !contents_difference(player, line);
  const int *state = holds ? prepare_from(preparation, player, position + 1) : NULL;
  if (!state && line->address) state = try_operations(preparation, player, position, true);
  if (!state && line->address) state = try_operations(preparation, player, position, false);
  return state || holds ? state : prepare_from(preparation, player, position + 1);
}

const int *reach_given(const Player *player, Diagnostics *diagnostics) {
  const Script *const script = player->scripted->script;
  Preparation preparation = {0};
  EACH (i, script->lines.count)
    if (script->lines.items[i].kind == LINE_GIVEN) PUSH(preparation.given, &script->lines.items[i]);
  const int *const found = prepare_from(&preparation, player, 0);
  if (!found) {
    if (!preparation.unmet) UNREACHABLE();
    diagnose(diagnostics, preparation.unmet->place, "bring it about with steps of the script",
             "no operations were found that lead to all the given contents: %s",
             preparation.difference);
    return NULL;
  }
  int *const state = interpreter_copy(player->interpreter, found);
  aim_next_write(player->scripted, player->interpreter, state, -1);
  return state;
}
