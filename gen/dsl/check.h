/* The checker's three passes, and what they share with the parser. */
#pragma once

#include "gen/dsl/protocol.h"

/* Works out what each cell covers, and finds duplicates. */
void check_tables(Protocol *protocol, Diagnostics *diagnostics);
/* Resolves names and types. False if calls are recursive or too deep to follow. */
bool check_types(Protocol *protocol, Diagnostics *diagnostics);
/* Follows each cell through its calls: is there a line, a message, a thread; may it await? */
void check_contexts(Protocol *protocol, Diagnostics *diagnostics);

typedef struct {
  TypeKind type; /* A number, a boolean or an error. */
  int number;
} Constant;

/* constants.c */
const Variable *find_constant(const Protocol *protocol, const Variables *locals, const char *name);
Constant constant_value(const Protocol *protocol, const Variables *locals, const Node *node,
                        Diagnostics *diagnostics);
/* Gives the declared variable its number. */
void define_constant(const Protocol *protocol, const Variables *locals, const Node *declaration,
                     Diagnostics *diagnostics);

/* switch.c. False if the ifs would be too deep, or have more parts than are left. */
bool replace_switch(Node *node, int *parts_left);

/* warnings.c. The nodes have their types. */
void warn_of_comparison(Protocol *protocol, const Node *node, const char *cause);
void judge_comparison(Protocol *protocol, const Node *node);
void judge_store(Protocol *protocol, const Variable *target, const Node *value);

/* syntax_errors.c. Reports a word or sign of C that the DSL lacks; false if this is none. */
bool diagnose_foreign(Diagnostics *diagnostics, Place place, const char *word);

/* Sets written with `|`, without any parameters among them. */
Mask event_set(const Protocol *protocol, const Node *node, Diagnostics *diagnostics);
Mask message_set(const Protocol *protocol, const Node *node, Diagnostics *diagnostics);
Mask state_set(const Controller *controller, const Node *node, Diagnostics *diagnostics);

typedef struct {
  const char *name;
  Word word;
  TypeKind result;
  /* NULL for a plain name. Else a letter for each argument: b boolean, n number, a address,
     c cache, C caches, s state, S state set, e event, E event set, M message set, v value
     variable, V value, w set of words, r range, q queue, and last * for any `.field = value`. */
  const char *arguments;
  const char *usage;
} WordInfo;

const WordInfo *find_word(const Protocol *protocol, const char *name, bool called);
void add_word_names(Strings *names, bool called);
const char *type_name(TypeKind type);
Strings symbol_names(const Protocol *protocol, SymbolKind kind);
Variable *find_variable(const Variables *variables, const char *name);
Variable *find_message_field(const Protocol *protocol, const char *name);
