/* The checker's three passes, and what they share with the parser. */
#pragma once

#include "gen/dsl/protocol.h"

/* Works out what each cell covers, and finds duplicates. */
void check_tables(Protocol *protocol, Diagnostics *diagnostics);
/* Resolves names and types. False if calls are recursive or too deep to follow. */
bool check_types(Protocol *protocol, Diagnostics *diagnostics);
/* Follows each cell through its calls: is there a line, a message, a thread; may it await? */
void check_contexts(Protocol *protocol, Diagnostics *diagnostics);

/* Adds a line to Protocol.warnings, unless it is there already or there are many. */
void warn(Protocol *protocol, Place place, const char *pattern, ...)
    __attribute__((format(printf, 3, 4)));

/* Sets written with `|`. */
Mask event_set(const Protocol *protocol, const Node *node, Diagnostics *diagnostics);
Mask message_set(const Protocol *protocol, const Node *node, Diagnostics *diagnostics);
Mask state_set(const Controller *controller, const Node *node, Diagnostics *diagnostics);

typedef struct {
  const char *name;
  Word word;
  TypeKind result;
  /* NULL for a plain name. Else a letter for each argument: b boolean, n number, a address,
     c cache, C caches, s state, S state set, e event, E event set, M message set, v value
     variable, r range, q queue, and last * for any `.field = value`. */
  const char *arguments;
  const char *usage;
} WordInfo;

const WordInfo *find_word(const char *name, bool called);
/* Whether a protocol may not declare the name. Some words give way to a declaration. */
bool is_reserved(const char *name, bool called);
void add_word_names(Strings *names, bool called);
const char *type_name(TypeKind type);
Strings symbol_names(const Protocol *protocol, SymbolKind kind);
Variable *find_variable(const Variables *variables, const char *name);
Variable *find_message_field(const Protocol *protocol, const char *name);
