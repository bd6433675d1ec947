/* What a script says that the controllers hold. */
#pragma once

#include "verify/script/player.h"

/* Adds an error for each controller, thread or field of the script that the model lacks. */
void check_names(const Player *player, const Size *size, Diagnostics *diagnostics);
/* How the player's present state differs from a line that is given or expected; or NULL. */
const char *contents_difference(const Player *player, const ScriptLine *line);
/* Whether such a field of the line holds the contents of memory. */
bool holds_value(const Player *player, const ScriptLine *line, const FieldValue *field);
/* A state that the protocol can reach from the player's, and in which every `given` is true. NULL,
   with an error, if none is found (verify/script/given.c). */
const int *reach_given(const Player *player, Diagnostics *diagnostics);
