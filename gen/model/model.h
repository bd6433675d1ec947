/* The model: finite variables, guarded atomic rules and invariants, for one size and one search.
   Transient states, networks, clients and monitors are all lowered into it, so a back end only
   prints. Expressions and statements are immutable and may be shared; build them with
   gen/model/build.h.

   No variable holds a cache id or an address. Such a value is one-hot: an array of booleans over
   that domain. A permutation therefore only moves array elements, and renames nothing. */
#pragma once

#include "base/source.h"
#include "gen/correction.h"
#include "gen/dsl/name_table.h"

enum { MAX_RANK = 6, MAX_PARAMETERS = 8, MAX_PROPERTIES = 24 };

typedef enum { DOMAIN_NUMBER, DOMAIN_BOOL, DOMAIN_NAMES, DOMAIN_CACHE, DOMAIN_ADDRESS } DomainKind;

/* The numbers 0 to size - 1. */
typedef struct {
  DomainKind kind;
  int size;
  const char *name;         /* For DOMAIN_NAMES, DOMAIN_CACHE and DOMAIN_ADDRESS. */
  const char *const *names; /* Likewise: any text, not always distinct. */
  /* The rules treat all members alike. Then a member appears only as a bound variable, and that
     only as an index or in == and != with another. Otherwise members are plain numbers. */
  bool symmetric;
  /* Of caches: the model is the same for any number of them, so `size` may be changed. */
  bool unbounded;
  /* Of numbers: so many members at the end stand for -negatives to -1. Only reports look at this.
   */
  int negatives;
} Domain;

typedef enum {
  STORAGE_STATE,
  STORAGE_TEMPORARY, /* Local to a step, and written before it is read. */
  STORAGE_INPUT,     /* A constant table that the native explorer takes at run time. */
} Storage;

/* What a variable stands for. This guides reports and passes, and has no effect on meaning. */
typedef enum {
  ROLE_FIELD,   /* Declared by the protocol, or memory. */
  ROLE_STATE,   /* A line's stable state. */
  ROLE_AWAIT,   /* Where a transaction waits; 0 for none. */
  ROLE_SAVED,   /* A local that a waiting transaction keeps. */
  ROLE_NETWORK, /* Part of a message in flight. */
  ROLE_CLIENT,  /* Bookkeeping of threads and monitors. */
  ROLE_GHOST,   /* Written for the sake of a proof. In a rule, only ghosts depend on it. */
} Role;

typedef struct Var {
  int id;           /* Below Model.var_limit. Passes drop variables, but keep their ids. */
  const char *name; /* Such as "l1.dirty": any text, not always distinct. */
  const Domain *domain;
  int rank;
  const Domain *dimensions[MAX_RANK];
  Storage storage;
  const int32_t *table; /* For STORAGE_INPUT: the elements, last index fastest. */
  Role role;
  const char *owner; /* The controller that holds it, or NULL. */
  const char *field; /* Its name within the owner. */
  bool one_hot;      /* The last dimension is the value: a cache, a set of caches or an address. */
  bool is_set;       /* It is one-hot, and may name several caches. */
  bool holds_value;  /* Holds memory contents, which only a monitor or a program interprets. */
  bool is_timer;
  bool per_thread;           /* The second dimension counts threads. */
  const struct Var *length;  /* For a field of a queue: the queue's length. */
  const struct Var *summary; /* For a pointer or set, where a proof has one: see gen/views. */
  /* With several words in a line, a value or a set of words is a variable for each. */
  struct Var *next_word;
  const void *word_set; /* The declaration, if it is such a set. */
  Place place;          /* Of its declaration or first send, if there is one. */
} Var;

/* A rule's parameter, or the variable of a loop or quantifier. Identity is by address. */
typedef struct {
  int id; /* Unique in the model, and below Model.bound_count. */
  const char *name;
  const Domain *domain;
  Place place; /* Where the protocol speaks of some, all or how many caches, if it does so here. */
} Bound;

typedef enum {
  EXPR_CONSTANT, /* value */
  EXPR_BOUND,    /* bound */
  EXPR_VAR,      /* var[operands...]. Each index is a constant or a bound, except in an input. */
  EXPR_NOT,
  EXPR_AND, /* Two operands, as for all down to EXPR_REMAINDER. */
  EXPR_OR,
  EXPR_EQUAL, /* Both boolean, or both not. */
  EXPR_NOT_EQUAL,
  EXPR_LESS,
  EXPR_LESS_EQUAL,
  EXPR_ADD, /* Arithmetic is signed and never leaves 32 bits. */
  EXPR_SUBTRACT,
  EXPR_MULTIPLY,
  EXPR_REMAINDER, /* Of a non-negative number by a positive constant. */
  EXPR_CHOICE,    /* operands[0] ? operands[1] : operands[2] */
  EXPR_EXISTS,    /* Over bound, of operands[0]; so are the next two. */
  EXPR_FORALL,
  EXPR_COUNT,
} ExprKind;

/* Expressions have no effects and cannot fail. Booleans and numbers never mix. */
typedef struct Expr {
  ExprKind kind;
  const Domain *domain; /* NULL for the result of arithmetic or a bare number. */
  int value;
  int least, most; /* Bounds on the result. */
  int weight;      /* Its parts, with shared ones counted each time. */
  int unrolled;    /* The same, with each quantifier written out, for two members at least. */
  uint64_t hash;   /* Equal for equal expressions. */
  const Var *var;
  const Bound *bound;
  int operand_count;
  const struct Expr *operands[MAX_RANK];
} Expr;

/* One way in which a property can fail. */
typedef struct {
  int id;              /* Its position in Model.checks. */
  int property;        /* A position in Model.properties, or PROPERTY_LIMIT. */
  const char *message; /* Plain words; {0}, {1}... stand for the failing statement's operands. */
  Place place;
  bool is_shared; /* For a full channel: it carries the messages of all addresses. */
} Check;

enum {
  PROPERTY_PROTOCOL,
  /* A bound of the model was met, so the search is incomplete. For a full channel, and only then,
     the check has a place: that of the send. */
  PROPERTY_LIMIT = MAX_PROPERTIES,
  /* Only with unbounded caches: the rule's arguments name no step, and nothing is wrong. */
  PROPERTY_NO_STEP,
};

typedef enum {
  NOTE_CELL,    /* Cell `number` starts, for event `text`. Operands: its line's state, await. */
  NOTE_SEND,    /* Operands: sending cache, receiving cache, address, then the fields. */
  NOTE_RECEIVE, /* Likewise. */
  NOTE_REMARK,  /* `text`, where {0}, {1}... stand for the operands. */
  NOTE_RETIRE,  /* Operands: cache, thread. Its operation is complete. */
  NOTE_SNOOP,   /* As NOTE_SEND, for a message on a bus, which is received at once. */
  NOTE_HEAD,    /* As NOTE_SEND. The message has come to the head of its buffer, and blocks it. */
  /* The step cannot happen, for the Hindrance `number` at the home `to` or the cache that is the
     first operand. The second is the address, and `text` names the network or bus. */
  NOTE_HELD,
  /* An operation is performed. Operands: cache, thread, address, word, and the location itself. */
  NOTE_ACCESS,
  NOTE_VALUE, /* As NOTE_REMARK, by a monitor, which tells only old values from new ones. */
  NOTE_COUNT, /* A search adds one to its counter `number`. The passes keep this note. */
} NoteKind;

typedef enum { HELD_BY_BUFFER, HELD_BY_SNOOPER, HELD_BY_WAYS } Hindrance;

/* What a step tells a trace. Notes have no effect, and the passes remove them. */
typedef struct {
  NoteKind kind;
  int number;
  const char *text;      /* For a message: its name. */
  const char *from, *to; /* For a message: the home at that end, or NULL for a cache. */
  int field_count;
  const struct Var *const
      *fields; /* Where a message's fields travel. A one-hot one is a bit mask. */
} Note;

typedef enum {
  STMT_BLOCK,  /* children */
  STMT_ASSIGN, /* target = value, which is always within the target's domain. */
  STMT_IF,     /* if (value) children[0] else children[1] */
  STMT_FOR,    /* children[0] for each bound, counting up. */
  STMT_FAIL,   /* The check fails; the step ends there and has no successor. */
  STMT_NOTE,
  STMT_MAP_VALUES, /* Only during lowering: see map_values in gen/lower/client.h. */
} StmtKind;

typedef struct Stmt {
  StmtKind kind;
  const Expr *target, *value;
  const Bound *bound;
  const Check *check;
  const Note *note;
  int child_count;
  const struct Stmt *const *children;
  int operand_count; /* What a failure or a note mentions. Not evaluated during a search. */
  const Expr *const *operands;
} Stmt;

typedef enum {
  RULE_ISSUE,   /* A thread issues an operation. */
  RULE_DELIVER, /* A message arrives. */
  RULE_RESUME,  /* A WAIT_UNTIL ends. */
  RULE_EVENT,   /* An eviction, or another event of the controller's own. */
  RULE_TICK,
  RULE_CLIENT, /* A step of the program alone, such as a barrier. */
  RULE_ROOM,   /* Bookkeeping of a full buffer or cache. It runs no cell. */
} RuleKind;

typedef struct {
  int id; /* Its position in the model as lowered. Passes drop rules, but keep their ids. */
  RuleKind kind;
  bool voluntary;   /* Need never happen, so it does not count against deadlock or livelock. */
  const char *name; /* Such as "l1: (I, Load)": any text, not always distinct. */
  Place place;      /* The cell or await, if any. */
  int parameter_count;
  const Bound *parameters[MAX_PARAMETERS];
  const Expr *guard;
  const Stmt *body;
  /* For traces; NULL where they do not apply. */
  const char *controller, *event;
  const char *action; /* In place of the words for its kind. {0} is the address. */
  int cell;           /* With a controller: the cell's id, or -1 if it is missing. */
  const Bound *cache, *thread, *address;
} Rule;

typedef struct {
  const Expr *condition;  /* Holds in every state, for every value of the parameter. */
  const Bound *parameter; /* May be NULL. It is {0} in the check's message. */
  const Check *check;
} Invariant;

typedef enum {
  WAIT_OTHER,
  WAIT_TRANSACTION, /* At an await. Parameters: cache (or a dummy), and address or a fence's thread.
                     */
  WAIT_OPERATION,   /* In a named transient state. Parameters: cache, address, thread. */
  WAIT_STALL, /* An operation that its cell would stall. Parameters: cache, thread, address. */
  WAIT_MESSAGE,
} WaitKind;

/* A reason why work is outstanding, for the last lines of a deadlock trace. */
typedef struct {
  WaitKind kind;
  const char *controller;        /* For a transaction, an operation or a stall. */
  int cell;                      /* For a transaction or a stall. */
  const struct AwaitInfo *await; /* For a transaction. */
  const Expr *condition;
  const char *text; /* {0}, {1}... stand for the parameters. */
  int parameter_count;
  const Bound *parameters[MAX_PARAMETERS];
} Wait;

/* Something that a cache holds or wants for an address, for the same lines. */
typedef struct {
  const char *name;
  const Bound *cache, *address;
  const Expr *held, *wanted;
} Resource;

/* A construct that a proof for any number of caches cannot take. */
typedef struct {
  const char *what; /* NULL if there is none. */
  Place place;
} Uncovered;

typedef LIST(const Var *) VarList;
typedef LIST(const Expr *) Exprs;
typedef LIST(const Stmt *) Stmts;

typedef struct {
  const char *name;  /* The protocol's. */
  const char *title; /* Protocol, size and properties, for a heading. */
  const struct Description *description;
  Correction correction;
  Domain *caches, *addresses;
  Domain *locations; /* Each word of each address, for notes. With one word, the addresses. */
  /* If not NULL, the threads of each cache may be permuted, apart from those of the others. They
     are the second dimension of the variables that have them, after the cache. A thread that is a
     rule's parameter is one of Rule.cache. */
  const Domain *threads;
  LIST(Var *) vars;
  int var_limit, bound_count;
  const Stmt *initial; /* Runs on a state of zeros. It may read inputs, and cannot fail. */
  LIST(Rule) rules;
  LIST(Invariant) invariants;
  LIST(const Check *) checks;
  NameTable check_table; /* The same, by all that tells them apart. */
  Strings properties;    /* What this search decides. The first is always "protocol". */
  /* The positions of these two in `properties`, or -1. Deadlock: `outstanding` holds and no
     involuntary rule is enabled. Livelock: involuntary rules cannot reach a state without it. */
  int deadlock, livelock;
  const Expr *outstanding;
  LIST(Wait) waits;
  /* For traces: the steps that would happen but for a hindrance. Each ends at its NOTE_HELD. */
  LIST(Rule) held_back;
  LIST(Resource) resources;
  int counter_count;   /* Above the number of every NOTE_COUNT. */
  int watched_address; /* The one whose values a monitor follows. Random runs favour it. */
  bool merged;         /* See gen/lower/transient_states.c. */
  const Expr *marked;  /* States that the search hands to its caller, such as a program's end. */

  /* For unbounded caches. */
  const Var *kind; /* Each cache's, or NULL. It starts with any value that the facts allow. */
  Exprs facts;     /* True in every state. */
  Uncovered uncovered;
  Uncovered blind_spot; /* One that a proof takes, but will most likely fail by. */
} Model;

extern const Domain bool_domain;

/* A copy whose lists of rules and variables can be changed. */
Model *copy_model(const Model *original);
/* The number of elements of a variable. */
int var_size(const Var *var);
/* Whether it relates two caches, so that sorting the caches gives no canonical form. */
bool var_relates_caches(const Var *var);
/* The position of its first dimension of caches, or -1. */
int cache_dimension(const Var *var);
/* Whether its value is a cache or a set of caches; and whether it is a cache. */
bool var_names_caches(const Var *var);
bool var_is_pointer(const Var *var);
/* The number of instances of a rule. They are numbered with the last parameter fastest. */
int rule_instances(const Rule *rule);
void rule_arguments(const Rule *rule, int instance, int *arguments);
bool expr_equal(const Expr *left, const Expr *right);
bool expr_is_bool(const Expr *expr);
bool stmt_equal(const Stmt *left, const Stmt *right);
bool stmt_is_empty(const Stmt *stmt);
bool stmt_writes(const Stmt *stmt, const Var *var);
bool expr_reads(const Expr *expr, const Var *var);
bool expr_mentions(const Expr *expr, const Bound *bound);
bool expr_is_constant(const Expr *expr, int value);

/* Calls `visit` on each variable reference. Operands of notes and failures are not visited. */
typedef void VarVisitor(const Expr *reference, bool is_write, void *context);
void visit_expr_vars(const Expr *expr, VarVisitor *visit, void *context);
void visit_stmt_vars(const Stmt *stmt, VarVisitor *visit, void *context);
/* Visits what a search evaluates in a state apart from the rules: invariants and the like. */
void visit_observed_vars(const Model *model, VarVisitor *visit, void *context);
/* Gathers the distinct temporaries and inputs into a VarList. */
VarVisitor note_non_state;
