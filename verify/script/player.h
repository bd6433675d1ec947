/* Takes steps of a scripted model one by one, and keeps them as a trace. */
#pragma once

#include "verify/script/scripted_model.h"
#include "verify/trace/recorder.h"

enum { MOST_PLAYED_STEPS = 2000 };

typedef struct {
  const ScriptedModel *scripted;
  Interpreter *interpreter;
  int *state;
  Trace *trace;
  Recorder *recorder;
  const Stmt *failure; /* Of the last step. */
} Player;

/* It changes a copy of the state. */
Player new_player(const ScriptedModel *scripted, Interpreter *interpreter, const int *state);
/* False after a failure, or too many steps. */
bool can_play(const Player *player);
void play(Player *player, Move move);

/* Where a line of the script acts or looks. Its owner is NULL if this size lacks it. */
Line line_named(const Trace *trace, const ScriptLine *line);

/* Each finds an enabled move, or returns false. The first starts from zeros and finds one after the
   other, at the line's actor and address. The second takes any message if `line` is NULL. */
bool next_start(Player *player, const ScriptLine *line, int event, Move *move);
bool oldest_delivery(Player *player, const ScriptLine *line, Move *move);
bool find_tick(Player *player, Move *move);

/* Takes the step that comes next by itself, and returns whether there is one: a controller's own,
   else the delivery of the oldest message, else a tick if that is allowed. */
bool play_next(Player *player, bool may_tick);
/* The step that completed the operation which a step issued, or -1. */
int completion_of(const Trace *trace, int issued_at);
/* Plays until only time could pass. It does pass while an operation that was issued at step `first`
   or later is not complete, or with `drains` while any work is left. False if that stays so. */
bool settle(Player *player, int first, bool drains);
/* If the line's cache has no way for its address, plays the miss that makes it evict. */
bool play_miss(Player *player, const ScriptLine *line);
