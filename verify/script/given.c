/* Given contents are not written into the state, which would leave directories and counters to the
   script's author. They are reached: each line that is not as given gets one operation of its own
   cache, run to its end, and that is chosen by trial.

       given l1[0] x S       Load leaves it in E, which will do for now
       given l1[1] x S       Load leaves both in S

   If that fails, the addresses are taken one by one, and each is allowed a few detours: any
   operation or eviction, by anyone, at the address.

       given l1[0] x S data=7      Store 7 and Evict are detours, and Load leaves it in S */
#include "verify/script/contents.h"

#include <stdio.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

enum { MOST_DETOURS = 3, MOST_TRIALS = 2000, MOST_TRIED_STEPS = 40000 };
/* A step of a large model costs more, so this bounds the steps times the size of a state. */
enum { MOST_WORK = 50000000 };

typedef struct {
  LIST(const ScriptLine *) given; /* Those that must hold so far. */
  int trials, steps;
  Interner tried;          /* A hash of each state and task. */
  const ScriptLine *unmet; /* In the first attempt that came to the end. */
  char difference[400];
} Preparation;

typedef struct {
  int position; /* Among the given lines. */
  int detours;  /* That are left. */
} Task;

/* What is wanted of an operation: that the line is then as given, or is not, or nothing. */
typedef enum { FITS, DOES_NOT_FIT, DETOUR } Aim;

static const int *prepare_from(Preparation *preparation, const Player *player, Task task);

static const int *state_if_all_hold(Preparation *preparation, const Player *player) {
  EACH_ITEM (const ScriptLine *, line, preparation->given) {
    const char *const difference = contents_difference(player, line);
    if (!difference) continue;
    if (!preparation->unmet) {
      preparation->unmet = line;
      (void)snprintf(preparation->difference, sizeof preparation->difference, "%s", difference);
    }
    return NULL;
  }
  return player->state;
}

static bool has_budget(const Preparation *preparation, const Player *player) {
  return preparation->trials < MOST_TRIALS && preparation->steps < MOST_TRIED_STEPS &&
         preparation->steps < MOST_WORK / player->interpreter->state_size;
}

static bool may_start(const Player *player, const ScriptLine *line, Aim aim, Move move) {
  if (!move.rule->voluntary) return false;
  const Step step = named_step(player->trace, player->interpreter, move);
  const Line named = line_named(player->trace, line);
  if (step.event < 0 || (step.thread && step.thread->id != line->thread)) return false;
  if (aim == DETOUR) return step.address == named.part || !line->address;
  return step.actor == named.owner && step.address == named.part && issued_operation(&step) >= 0;
}

static const int *try_move(Preparation *preparation, const Player *before, Task task, Aim aim,
                           Move move) {
  const ScriptLine *const line = preparation->given.items[task.position];
  const ArenaMark mark = arena_mark();
  Player trial = new_player(before->scripted, before->interpreter, before->state);
  play(&trial, move);
  const bool settles = settle(&trial, 0, true);
  preparation->trials++;
  preparation->steps += trial.trace->steps.count;
  const bool serves =
      settles && (aim == DETOUR || !contents_difference(&trial, line) == (aim == FITS));
  if (aim == DETOUR)
    task.detours--;
  else
    task.position++;
  const int *const state = serves ? prepare_from(preparation, &trial, task) : NULL;
  if (!state) arena_release(mark);
  return state;
}

/* A write may store what the line is given to hold, or else the address's first value. */
static Strings values_for(const Player *player, const ScriptLine *line) {
  const Script *const script = player->scripted->script;
  Strings values = {0};
  EACH_REF (const FieldValue *, field, line->fields)
    if (holds_value(player, line, field) && index_of(&script->values, field->value) > 0)
      PUSH(values, field->value);
  if (!values.count)
    PUSH(values,
         initial_text(script, line->address ? index_of(&script->addresses, line->address) : 0));
  return values;
}

static const int *try_starts(Preparation *preparation, const Player *player, Task task, Aim aim) {
  const ScriptLine *const line = preparation->given.items[task.position];
  if (!has_budget(preparation, player)) return NULL;
  const Strings values = values_for(player, line);
  const Description *const description = player->trace->description;
  Player before = *player;
  before.state = interpreter_copy(player->interpreter, player->state);
  EACH (i, values.count) {
    aim_next_write(player->scripted, player->interpreter, before.state, values.items[i]);
    Moves moves = {0};
    for (Move move = {0}; next_move(before.interpreter, before.state, &move);)
      if (may_start(&before, line, aim, move)) PUSH(moves, move);
    /* Plain operations come first. */
    EACH (event, description->events.count)
      for (int k = 0; k < moves.count && has_budget(preparation, player); k++) {
        if (event_named(description, moves.items[k].rule->event) != event) continue;
        const int *const state = try_move(preparation, &before, task, aim, moves.items[k]);
        if (state) return state;
      }
  }
  return NULL;
}

static bool is_new(Preparation *preparation, const Player *player, Task task) {
  aim_next_write(player->scripted, player->interpreter, player->state, NULL);
  const size_t bytes = (size_t)player->interpreter->state_size * sizeof *player->state;
  const uint64_t key[] = {XXH3_64bits(player->state, bytes), (uint64_t)task.position,
                          (uint64_t)task.detours};
  const int known = preparation->tried.count;
  return intern_bytes(&preparation->tried, key, sizeof key) == known;
}

static const int *prepare_from(Preparation *preparation, const Player *player, Task task) {
  if (!is_new(preparation, player, task)) return NULL;
  if (task.position == preparation->given.count) return state_if_all_hold(preparation, player);
  const ScriptLine *const line = preparation->given.items[task.position];
  const Task rest = {task.position + 1, task.detours};
  const bool holds = !contents_difference(player, line);
  const int *state = holds ? prepare_from(preparation, player, rest) : NULL;
  if (!state) state = try_starts(preparation, player, task, FITS);
  if (!state && task.detours && !holds) state = try_starts(preparation, player, task, DETOUR);
  if (!state) state = try_starts(preparation, player, task, DOES_NOT_FIT);
  return state || holds ? state : prepare_from(preparation, player, rest);
}

/* Makes the given lines from `first` on hold too. */
static const int *prepare(Preparation *preparation, const Player *player, int first,
                          int most_detours) {
  const int *found = NULL;
  preparation->unmet = NULL;
  for (int detours = 0; detours <= most_detours && !found; detours++) {
    preparation->trials = preparation->steps = 0;
    found = prepare_from(preparation, player, (Task){first, detours});
  }
  interner_free(&preparation->tried);
  return found;
}

/* Lines that name no address come last. */
static const int *prepare_each_address(Preparation *preparation, const Player *player) {
  const Script *const script = player->scripted->script;
  const int *state = player->state;
  preparation->given.count = 0;
  for (int address = 0; address <= script->addresses.count && state; address++) {
    const int first = preparation->given.count;
    EACH_REF (const ScriptLine *, line, script->lines)
      if (line->kind == LINE_GIVEN &&
          address == (line->address ? index_of(&script->addresses, line->address)
                                    : script->addresses.count))
        PUSH(preparation->given, line);
    const Player next = new_player(player->scripted, player->interpreter, state);
    state = prepare(preparation, &next, first, MOST_DETOURS);
  }
  return state;
}

const int *reach_given(const Player *player, Diagnostics *diagnostics) {
  const Script *const script = player->scripted->script;
  Preparation preparation = {0};
  EACH_REF (const ScriptLine *, line, script->lines)
    if (line->kind == LINE_GIVEN) PUSH(preparation.given, line);
  const int *found = prepare(&preparation, player, 0, 0);
  if (!found) found = prepare_each_address(&preparation, player);
  if (found) return found;
  if (!preparation.unmet) UNREACHABLE();
  diagnose(diagnostics, preparation.unmet->place, "bring it about with steps of the script",
           "no operations were found that lead to all the given contents: %s",
           printable(preparation.difference));
  return NULL;
}
