/* A protocol's checked tables, before any size is chosen. docs/dsl.md describes the language. */
#pragma once

#include "gen/correction.h"
#include "gen/dsl/lex.h"
#include "gen/dsl/name_table.h"
#include "gen/dsl/operators.h"
#include "gen/terms.h"

enum {
  MAX_CONTROLLERS = 16,
  MAX_STATES = 120,
  MAX_INVARIANTS = 16,
  MAX_FIELDS = 200,
  MAX_DEPTH = 1200, /* Of nesting, once calls are written out. */
  PLAIN_INT_MOST = INT16_MAX,
  SMALL_MOST = 255, /* A COUNTER goes no further below zero. */
};

typedef enum {
  TYPE_ERROR, /* Already reported; fits everywhere. */
  TYPE_VOID,
  TYPE_BOOL,
  TYPE_NUMBER,
  TYPE_VALUE,
  TYPE_CACHE,
  TYPE_CACHE_SET,
  TYPE_ADDRESS,
  TYPE_STATE,
  TYPE_EVENT,
  TYPE_WORD_SET,
} TypeKind;

typedef struct Node Node;
typedef LIST(Node *) Nodes;

/* A field, a local or a function's parameter. */
typedef struct Variable {
  const char *name;
  Place place;
  TypeKind type;
  Node *least, *most; /* A number's bounds; NULL for the default. */
  bool is_timer;
  bool wraps;       /* uint8_t and uint16_t keep the remainder of what they are given. */
  bool is_unsigned; /* C computes with it as unsigned. */
  bool is_signed;   /* One of C's signed types, whose least is -1 - most. */
  bool is_fleeting; /* Made by the compiler, and read only before the next effect. */
  bool is_const;    /* As written. */
  bool is_constant; /* An enumerator or static const, whose value is `number`. */
  bool is_enumerator;
  int number;
  const struct Variable *previous; /* The enumerator before it. */
  const struct Record *record;     /* NULL for a local. */
  bool assigned;                   /* A local that changes after its declaration. */
} Variable;

typedef LIST(Variable *) Variables;

/* A bus is a record, whose fields are its wires. */
typedef enum { PER_LINE, PER_CONTROLLER, PER_THREAD, PER_MESSAGE, PER_BUS } Extent;

typedef struct Record {
  const char *name;
  Extent extent;
  unsigned controllers; /* A bit for each that has such a record. None for messages and wires. */
  const struct Controller *controller; /* The first of them, or NULL. */
  Node *capacity;                      /* Not NULL for a queue. */
  Variables fields;
} Record;

static inline bool is_wire(const Variable *variable) {
  return variable && variable->record && variable->record->extent == PER_BUS;
}

typedef struct {
  const char *name;
  Place place;
  Variable result; /* TYPE_VOID if there is none. */
  int index;       /* Its position in Protocol.functions. */
  Variables parameters;
  Node *body;
} Function;

typedef struct {
  const char *name, *help;
  int index, standard, least, most;
} Parameter;

/* A channel that keeps the order of its messages from each sender to each receiver. */
typedef struct {
  const char *name;
  Node *capacity;
} Channel;

/* Each receiver has one input buffer for all messages of a network. */
typedef struct {
  const char *name;
  Node *slots;
} Network;

typedef struct {
  const char *name;
  EventKind kind;
  const Channel *channel; /* NULL: unordered. */
  const Network *network; /* NULL: a send never waits. */
  const Record *bus;      /* NULL: it goes from point to point. */
  Node *capacity;         /* Of an unordered message; NULL for the default. */
  Variables fields;       /* Those that some send gives it. */
} Event;

/* What a piece of code may do, through the functions that it calls too. */
enum {
  MAY_AWAIT = 1,
  MAY_RETURN = 2,
  MAY_STALL = 4,
  MAY_PERFORM = 8, /* Or retire. */
  READS_EVENT = 16,
  READS_REQUESTER = 32,
  READS_THREAD = 64,
  MAY_START = 128,
  MAY_CHOOSE = 256,
  MAY_BREAK = 512, /* Only until its switch is checked. */
  MAY_BROADCAST = 1024,
};

typedef struct {
  Mask events;
  const struct Controller *controller;
  Place place; /* From ON to the closing parenthesis. */
  Node *state_set, *event_set, *body;
  const char *states_text; /* As written, such as "I | V". */
  Mask *phases;            /* For each of the controller's states. */
  int id;                  /* Its position in Protocol.cells. */
  bool replaces;
  bool covers_busy; /* Some phase is not the stable one. */
} Cell;

typedef LIST(const Cell *) Cells;

typedef enum { ONE_INSTANCE, BY_ADDRESS, BY_GROUP } Division;

typedef struct Controller {
  const char *name;
  Place place;
  int index;
  bool is_cache, lockstep;
  /* It has named transient states: an operation may outlast its cell, and the cell of a message or
     an automatic event completes it. */
  bool completes_late;
  bool has_own_operations;
  Mask operations; /* That its threads issue. */
  Strings states;  /* A line starts in the first. */
  Mask rights[RIGHT_COUNT];
  const char *resource; /* What a line holds or wants in these states, or NULL. */
  Mask holding, wanting;
  Node *instances, *threads; /* NULL: --caches and --threads-per-cache. */
  const char *memory_model;  /* Of a kind of cache that has its own, or NULL. */
  Place memory_model_place;
  /* For a home: how many instances it has, or NULL, and which serves a cache's line. */
  Node *copies;
  Division division;
  /* The lowering makes a controller of each instance. */
  int instance;
  const struct Controller *declared; /* In a copy; else itself. */
  Cells cells;
  Mask events; /* Those with some cell that can run. */
  /* For each event, NULL or a list for each state: the cells that are not wholly replaced there. */
  Cells *table[MAX_EVENTS];
} Controller;

typedef enum {
  SYMBOL_STATE,
  SYMBOL_EVENT,
  SYMBOL_CONTROLLER,
  SYMBOL_RECORD,
  SYMBOL_FUNCTION,
  SYMBOL_PARAMETER,
  SYMBOL_CONSTANT,
} SymbolKind;

typedef struct {
  const char *name;
  SymbolKind kind;
  int index; /* Its position in Protocol.symbols. */
  Place place;
  int event;
  Controller *controller;
  Record *record;
  Function *function;
  const Parameter *parameter;
  const Variable *constant;
} Symbol;

/* The DSL's own names and functions. */
typedef enum {
  WORD_NONE,
  WORD_TRUE,
  WORD_FALSE,
  WORD_NOBODY,
  WORD_NOWHERE,
  WORD_EVERYONE,
  WORD_NO_VALUE,
  WORD_CACHES,
  WORD_ADDRS,
  WORD_SELF,
  WORD_SENDER,
  WORD_REQUESTER,
  WORD_HERE,
  WORD_STATE,
  WORD_EVENT,
  WORD_BUSY,
  WORD_MEMORY,
  WORD_QUIESCENT,
  WORD_LINES,
  WORD_OTHER_LINES,
  WORD_THREADS,
  WORD_SEND,
  WORD_NEXT,
  WORD_PERFORM,
  WORD_PERFORM_FOR,
  WORD_REFUSE,
  WORD_RETIRE,
  WORD_STALL,
  WORD_START,
  WORD_ASSERT,
  WORD_PUSH,
  WORD_POP,
  WORD_WAIT_UNTIL,
  WORD_AWAIT,
  WORD_FOR_EACH,
  WORD_FIRST,
  WORD_WITH_LINE,
  WORD_CHOOSE,
  WORD_IN,
  WORD_EVENT_IN,
  WORD_MAX,
  WORD_MIN,
  WORD_SIZE,
  WORD_HAS,
  WORD_ALIAS,
  WORD_LENGTH,
  WORD_FULL,
  WORD_AT,
  WORD_SOME,
  WORD_EVERY,
  WORD_COUNT,
  WORD_RECEIVED,
  WORD_WORDS,
  WORD_WAYS,
  WORD_THIS_WORD,
  WORD_ALL_WORDS,
  WORD_NO_WORDS,
  WORD_MERGE,
} Word;

typedef enum {
  NODE_NUMBER,     /* number */
  NODE_NAME,       /* text: a word, a symbol or a variable */
  NODE_FIELD,      /* text.member: variable */
  NODE_UNARY,      /* op */
  NODE_BINARY,     /* Likewise. */
  NODE_CHOICE,     /* ?: */
  NODE_CALL,       /* text(children), with a body after AWAIT, FOR_EACH, FIRST and WITH_LINE */
  NODE_DESIGNATED, /* .text = children[0], in a send or push: variable */
  NODE_BLOCK,
  NODE_IF,      /* Condition, then, else. */
  NODE_WHILE,   /* Condition, body. */
  NODE_RETURN,  /* With a child if it has a value. */
  NODE_DECLARE, /* variable, with a child if it has a first value */
  NODE_ASSIGN,  /* Target, value. `x += 1` is `x = x + 1`. */
  /* The checker turns these into the others, and constants into numbers. */
  NODE_SWITCH, /* Subject, block. */
  NODE_CASE,   /* With a child, unless it is the default. */
  NODE_BREAK,
  NODE_DISCARD, /* (void) */
} NodeKind;

struct Node {
  NodeKind kind;
  Place place; /* What an error points at. */
  Place span;  /* The whole of it. */
  const char *text, *member;
  int number;
  Operator op;
  Nodes children;
  Node *body;
  /* Set by the checker. */
  TypeKind type;
  Word word;
  const Symbol *symbol;
  Variable *variable;
  Mask events;              /* Those that an AWAIT or event_in names. */
  Variables set_parameters; /* The rest of its set, or of that of `in`. */
  Mask ever_awaited;        /* For an AWAIT: with what any caller gives for those. */
  unsigned traits;
  bool is_named;               /* A number that was written as the constant `text`. */
  bool is_compared, may_match; /* For a test of states or events: in some cell that reaches it. */
  const Node *as_written;      /* For the ifs that stand for a switch: the switch. */
  int modulus;      /* If not 0, the number goes into a type that wraps around at this. */
  bool is_unsigned; /* C would compute it as unsigned. */
};

static inline Node *child(const Node *node, int index) { return node->children.items[index]; }

/* The bus on which a send goes, or NULL. */
static inline const Record *bus_of(const Node *send) {
  const Symbol *const to = child(send, 0)->kind == NODE_NAME ? child(send, 0)->symbol : NULL;
  return to ? to->record : NULL;
}

typedef struct {
  const char *name; /* With dashes for underscores, as on the command line. */
  Place place;
  Function *function;
} AuthorInvariant;

struct Protocol {
  const char *name; /* The bundled name, or the path. */
  const char *title;
  const char *memory_model; /* NULL if it declares none. */
  const char *second_model; /* One that the default check tests too, or NULL. */
  Place memory_model_place;
  Strings claims; /* Its invariants included. */
  Strings
      covered; /* Of "words", "ways" and its parameters: those that it is meant to be right for. */
  Mask operations; /* Those of any kind of cache. */
  Sources sources; /* The main file first. */
  LIST(Parameter *) parameters;
  LIST(Event) events;
  LIST(Controller *) controllers;
  LIST(Record *) records;
  LIST(Function *) functions;
  LIST(Cell *) cells;
  LIST(AuthorInvariant) invariants;
  LIST(Symbol *) symbols;
  NameTable symbol_table, message_fields;
  Correction correction;
  /* As before revision 3 of the lowering, signed types are small, and a proof takes every cell. */
  bool is_for_old_proof;
  bool has_replacements;  /* It uses REPLACE or REPLACED. */
  bool performs_remotely; /* It uses perform_for. */
  bool completes_late;    /* Some cache does. */
  bool knows_words; /* The user's own code, or else the bundled, uses words where it can run. */
  const struct Reach *reach; /* At any size. */
  Strings taken_names;       /* Ours that have given way; see released_names.h. */
  Strings warnings;          /* Each one line: "file:line: " and the cause. */
};

/* The properties that need no declaration; ends with NULL. */
extern const char *const built_in_properties[];

/* Parses and checks. NULL if there are errors. For `saved`, see lex. */
const Protocol *protocol_compile(const char *name, const Source *source, const Sources *saved,
                                 Diagnostics *diagnostics);

Symbol *find_symbol(const Protocol *protocol, const char *name);
/* Its memory models, in words, or NULL. */
const char *model_names(const Protocol *protocol);
Mask events_of_kind(const Protocol *protocol, EventKind kind);
bool all_of_kind(const Protocol *protocol, Mask events, EventKind kind);
Mask bus_messages(const Protocol *protocol);
/* The cell for an event that meets a line in any of the phases, or NULL. */
const Cell *find_cell(const Controller *controller, int state, Mask phases, int event);
/* The events for which replacements have left the cell to a line in these states and phases. */
Mask events_in_force(const Cell *cell, Mask states, Mask phases);
/* Whether they have left any of it. */
bool cell_in_force(const Cell *cell);
/* The events that can happen to a controller: all but the operations that it lacks. */
Mask possible_events(const Controller *controller);
/* Whether a cell is for messages and automatic events alone, and so may complete an operation that
   waits in a named transient state. */
bool may_complete_late(const Protocol *protocol, const Cell *cell);
/* Such as "(I | V, Acquire)". */
const char *cell_name(const Protocol *protocol, const Cell *cell);
const char *event_names(const Protocol *protocol, Mask events);
/* The source text of a node, with white space folded. */
const char *node_text(const Node *node);
