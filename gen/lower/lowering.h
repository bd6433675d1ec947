/* What the files of the lowering share. A cell is cut at its awaits into segments, and each
   segment becomes a rule. Where it waits is a point: a transient state. So

     ON(I, Load) {
       if (line.locked) stall();
       bool shared = line.hint;
       send(home, Get);
       AWAIT(Data) { line.data = msg.data; }
       perform(line.data);
       if (shared) next(S);
     }

   has one point, which is given the number 1, and two rules over a cache c and an address a:

     "l1 (I, Load)"
       when  c's thread is idle && await[c][a] == 0 && state[c][a] == I && !locked[c][a]
       do    the client's issue;  append to Get[c][a];
             shared[c][a] = hint[c][a];  await[c][a] = 1;  pending[c][a] = issued

     "l1 (I, Load) takes Data from home"
       when  Data[c][a] is not empty && await[c][a] == 1
       do    copy its fields and remove it;  await[c][a] = 0;  data[c][a] = the copy;
             the client's perform;  if (shared[c][a]) state[c][a] = S;
             pending[c][a] = idle;  the client's retire

   The stall has gone into a guard (stalls.c). The local that lives across the await has become a
   variable of the line (transient_states.c), and the send a list of messages in flight
   (network.c). Calls are written out. A point remembers what is left to do as a continuation, from
   which the second rule is made (statements.c). Rules lead to new points and messages, and those to
   new rules, so all rules are made again until nothing new turns up (lower.c). */
#pragma once

#include "gen/dsl/reach.h"
#include "gen/dsl/size.h"
#include "gen/lower/client.h"
#include "gen/model/effects.h"

#include <setjmp.h>

/* One element of a variable, or all of a one-hot one. */
typedef struct {
  const Var *var;
  int count;
  const Expr *indices[MAX_RANK];
} Slot;

/* The result of an expression. A value or a set of words is a `scalar` over Lowering.each_word. */
typedef struct Value {
  TypeKind type;
  const Expr *scalar;
  /* Caches and addresses: one known member, or else a test on `member`. */
  const Expr *exactly;
  const Bound *member;
  const Expr *holds;
  const Expr *const
      *homes; /* NULL, or for each controller, NULL or whether that home is a member. */
  const struct Value *complemented; /* For `~set`: the set. */
  int event;
} Value;

typedef struct Binding {
  const Variable *variable;
  Value value; /* Unless it has a slot. */
  Slot slot;
  int depth;
  const struct Binding *outer;
} Binding;

typedef struct Entry {
  const Record *queue;
  const Expr *position;
  const struct Site *site; /* Whose queue it is. */
  const struct Entry *outer;
} Entry;

typedef enum {
  NO_OPERATION,
  ISSUED,
  MAYBE_PERFORMED, /* perform_for may have come while it waited. */
  PERFORMED,
} Progress;

/* The values of Lowering.pending. Without perform_for, a point itself tells the last two apart. */
enum { PENDING_IDLE, PENDING_ISSUED, PENDING_PERFORMED };

/* Where code runs, and what its names stand for. */
typedef struct Site {
  const struct Site *outside; /* Of the innermost walk or quantifier, or NULL. */
  const Cell *cell;
  const Controller *controller;
  int event;
  const Expr *cache, *line, *thread; /* Each NULL if there is none. */
  const Expr *word;                  /* Of an operation that has not waited, or NULL. */
  const Binding *locals;
  const Entry *entries;
  int received; /* The message at hand, with its sender and fields. */
  Value sender;
  const Binding *message;
  Progress progress;
  bool has_waited;
  bool has_broadcast; /* In this step, so that what it performs now is no hit. */
  bool has_completed; /* It has performed an operation that waited in a named state. */
  bool snoops;        /* It runs within another controller's step. */
  bool probing;       /* Only asks whether it stalls. */
  const Expr *woken;  /* While probing: the line whose wait the step will end, or NULL. */
} Site;

typedef enum {
  CONTINUE_STATEMENTS, /* Of block `node`, from `index`. */
  CONTINUE_LOOP,
  CONTINUE_RETURN, /* The end of a function. */
  CONTINUE_FINISH, /* The end of the cell. */
  CONTINUE_JOIN,   /* The caller goes on. */
} ContinuationKind;

/* What is left to do after a statement. */
typedef struct Continuation {
  ContinuationKind kind;
  const Node *node;
  int index;
  int depth;   /* Of the locals that are still in scope. */
  int segment; /* In which a loop's round began. */
  const struct Continuation *rest;
} Continuation;

/* A place where a transaction waits: a transient state. */
typedef struct {
  int number; /* What the await variable holds there. Merged points share it. */
  const Node *await;
  const Continuation *then;
  Site site; /* Its locals are constants, or have a slot with no indices. */
} Point;

typedef struct {
  Var *var;
  Domain *domain;
  Strings names;
  LIST(const Point *) points;
} Frames;

typedef struct {
  Var *state;
  Frames lines, fences;
  Var *needs_way; /* Or NULL. See traffic/ways.c. */
} ControllerVars;

typedef struct {
  Var *var;
  const Controller *kind; /* All kinds of cache share one. */
} WayMark;

/* A step that waits for a way, with the guard under which it does. */
typedef struct {
  Rule step;
  const Controller *full;
} Miss;
typedef LIST(Miss) Misses;

/* A bounded list. A column has the length's dimensions, then the position. */
typedef struct {
  Var *length;
  const Domain *positions;
  VarList columns;
  LIST(const Variable *) fields; /* For each column. */
  const struct Crowd *crowd;     /* See any_size.c; the list is then the oldest entry alone. */
} Fifo;

/* The input buffer for a network, at a home or (NULL) at each cache. See traffic/buffers.c. */
typedef struct {
  const Network *network;
  const Controller *to;
  Var *used, *blocked;
  bool is_uncounted; /* A proof's invariant admits a message for which `used` is 0. */
} Buffer;

/* Messages in flight between two sides, each a home or (NULL) the caches. An unordered message
   has a list for each address; an ordered channel has one list, with a column for the address. */
typedef struct {
  const Controller *from, *to;
  const Channel *channel;
  int message;                    /* If there is no channel. */
  Mask messages;                  /* Those that are sent on it. */
  const Variable *kind, *address; /* A channel's own columns. */
  const Buffer *buffer;           /* Or NULL. */
  const Variable *head;           /* With a buffer, a column: this message blocks it. */
  Fifo fifo;
} Link;

/* The caches at the two ends of a message, each NULL for a home, and its address. */
typedef struct {
  const Expr *from, *to, *address;
} Route;

/* A message that has come to a buffer, over the parameters of a rule. */
typedef struct {
  const Link *link;
  const Controller *receiver;
  int message;
  const Bound *parameters[MAX_PARAMETERS];
  const Expr *present, *is_head;
  const Stmt *note;
  Stmts deliveries; /* The bodies of the rules that take it. */
} Candidate;

typedef struct {
  const Variable *field;
  Slot slot;
  const Expr *driven; /* NULL if the wire combines its answers. */
} Wire;

typedef struct {
  const void *declaration;
  const void *holder; /* The controller, or for a saved local the Frames. */
  Var *var;
  Fifo *fifo;
} Stored;

/* A number in an expression that may leave its range. */
typedef struct {
  const Expr *fails, *number; /* The number may be NULL. */
  Place place;
  const char *name; /* NULL for unsigned arithmetic. */
  int least, most;
} RangeCheck;

typedef struct {
  const Variable *local;
  int home;
  const Variable *flag; /* Whether the local has that home. */
} HomeFlag;

typedef struct Lowering {
  System system;
  Client *client;
  LoweringOptions options;
  Diagnostics *diagnostics;
  jmp_buf failure;
  const Bound *peer;     /* A sending cache, where the receiver is a cache too. */
  const Bound *any_line; /* One for all tests of idleness, so that they are equal. */
  Var *kind, *memory, *pending;
  LIST(WayMark) way_marks;
  Var *group; /* Of each cache, or NULL. See homes.c. */
  /* See words.c. With one word, the first two are NULL. */
  const Bound *each_word;
  Var *pending_word;
  LIST(const Variable *) filled_sets;
  ControllerVars *controllers;
  LIST(Stored) stored;
  LIST(Link *) links;
  LIST(const Buffer *) buffers;
  LIST(Candidate *) candidates;
  LIST(Wire) wires;
  const Variable *requester;
  bool discovered;       /* A new point or message was found, so the rules must be made again. */
  bool points_are_stale; /* And the points too. */
  int segment, segments; /* The number of the present one, and the highest so far. */
  int depth, work;
  LIST(HomeFlag) home_flags;
  VarList restarted; /* Saved locals that a started event saves again, while they are in use. */
  LIST(RangeCheck) range_checks; /* Of the expressions whose statements are not yet made. */
  LIST(const Bound *) choices;
  /* Each choose is a parameter of its rule, by which saved traces name it. Only where that makes
     too many do the two branches of an if share their parameters, from the next round on. */
  bool must_share_choices, shares_choices;
  unsigned choices_taken; /* When sharing: those that the present path has used. */
  const Expr *stalled_operation;
  const Stmt **branch_notes; /* By a branch's id, as far as they are made. */
  LIST(Rule) order_checks;   /* See require_order_not_to_matter. They follow all other rules. */
  const Var *last_receivers[MAX_EVENTS]; /* For the messages that are traced. */
} Lowering;

/* Reports an error and abandons the lowering. */
_Noreturn void lowering_error(Lowering *lowering, Place place, const char *remedy,
                              const char *message);
/* The model has a construct that this revision of the lowering corrected; see verify/revisions.h.
 */
void corrected(const Lowering *lowering, int revision, const char *construct);
/* `fixed_value`, for a number that goes into the model; and the same, refused outside the bounds.
 */
int fixed_number(Lowering *lowering, const Node *node);
int bounded_value(Lowering *lowering, const Node *node, int least, int most);
/* A failure of the property "protocol". In the text, {0} is the cache and {1} the address. */
const Stmt *protocol_failure(Lowering *lowering, const Site *site, Place place, const char *text,
                             const Expr *extra);

const Expr *cache_is(const System *system, const Expr *cache, const Controller *controller);

/* describe.c */
const AwaitInfo *describe_await(const Node *await);

/* limits.c. Each ends the lowering with an error that names its limit. */
/* Counts work and nesting. Pair each call with `lowering->depth--`. */
void descend(Lowering *lowering, const Node *node);
void limit_expression(Lowering *lowering, Place place, const Expr *expr);
void limit_unrolled(Lowering *lowering, Place place, const Expr *expr);
void limit_choices(Lowering *lowering, Place place);
/* Returns if the rules can be made again with shared choices. */
void refuse_choices(Lowering *lowering, Place place, const char *message);
void limit_model(Lowering *lowering);

/* storage.c */
void declare_storage(Lowering *lowering);
const Stmt *initial_state(Lowering *lowering);
const char *actor_pattern(const Controller *controller);
Slot slot_at(Slot slot, const Expr *index);
const Expr *slot_expr(Slot slot);
Slot line_slot(const Var *var, const Site *site);
const Expr *state_of(const Lowering *lowering, const Site *site);
const Expr *state_among(const Lowering *lowering, const Site *site, Mask states);
Frames *frames_of(const Lowering *lowering, const Site *site);
const Expr *line_await(const Lowering *lowering, const Site *site);
const Expr *await_of(const Lowering *lowering, const Site *site);
Slot field_slot(Lowering *lowering, const Site *site, const Variable *field);
Slot temporary_slot(Lowering *lowering, const Site *site, const Variable *variable);
Slot saved_slot(Lowering *lowering, const Site *site, const Variable *variable);
/* `shape` gives the name, role and leading dimensions; the variable gives the rest. */
Var *declare_variable(Lowering *lowering, const Controller *controller, const Variable *variable,
                      Var shape);
Value read_slot(Lowering *lowering, Slot slot, TypeKind type);
const Stmt *write_slot(Lowering *lowering, const Site *site, Place place, Slot slot, Value value);
/* With no check of the range. */
const Stmt *copy_to_slot(Lowering *lowering, Slot slot, Value value);

/* words.c */
void declare_words(Lowering *lowering);
/* Adds a variable for each word, and returns the first. */
Var *add_word_vars(Lowering *lowering, Var shape);
const Domain *word_set_domain(const Lowering *lowering, const Variable *set);
Slot word_slot(Slot slot, int word);
const Expr *read_words(const Lowering *lowering, Slot slot);
const Stmt *write_words(Lowering *lowering, Slot slot, const Expr *value);
const Expr *in_word(const Lowering *lowering, const Expr *scalar, int word);
const Expr *in_all_words(const Lowering *lowering, const Expr *condition);
/* The word that the site's operation touches, as a number and as a set. */
const Expr *operation_word(const Lowering *lowering, const Site *site);
const Expr *this_word(Lowering *lowering, const Site *site, const Node *node);

/* homes.c */
/* Gives the system a protocol and size in which each instance of a home is a controller. */
void divide_homes(Lowering *lowering);
const Stmt *assign_groups(Lowering *lowering);
bool is_bank(const Controller *controller);
/* Whether the site's line is one of its controller's. */
const Expr *has_line(const Lowering *lowering, const Site *site);
/* The instance that a home's name means at the site. */
Value named_home(Lowering *lowering, const Site *site, const Node *name);

/* fifo.c. `length` is the slot of the list's length. */
Fifo make_fifo(Lowering *lowering, Var shape, int capacity);
void add_column(Lowering *lowering, Fifo *fifo, const Variable *field, const Domain *domain);
Slot column_slot(const Fifo *fifo, Slot length, const Variable *field, const Expr *position);
const Fifo *queue_of(Lowering *lowering, const Site *site, const Record *queue, Slot *length);
/* `values` has one for each column. The list must not be full, or for removal, empty. */
const Stmt *fifo_append(Lowering *lowering, const Site *site, Place place, const Fifo *fifo,
                        Slot length, const Value *values);
const Stmt *fifo_remove(Lowering *lowering, const Fifo *fifo, Slot length, const Expr *position);
/* The `.field = value` arguments of a call, by column; zero where not given. */
Value *column_values(Lowering *lowering, const Site *site, const Fifo *fifo, const Node *call);

/* any_size.c */
bool is_unbounded(const Lowering *lowering, const Node *number);
/* Notes the first construct that ties the model to one number of caches. The lowering goes on. */
void uncover(Lowering *lowering, Place place, const char *what);
/* A new bound over the caches, for the construct at `place`. */
const Bound *cache_at(Lowering *lowering, Place place);
void add_population_facts(Lowering *lowering);
void refuse_counted_threads(Lowering *lowering);
/* For a condition that is about to join the rule's guard. */
void require_order_not_to_matter(Lowering *lowering, const Rule *rule, const Expr *condition);
const Stmt *trace_receiver(Lowering *lowering, const Site *site, int message, Value receiver);
/* For a queue with room for every cache. NULL if it cannot be taken as a crowd. */
const struct Crowd *declare_crowd(Lowering *lowering, const Record *queue, const Controller *holder,
                                  const Fifo *oldest);
/* `append` is what adds the entry to an empty queue. */
const Stmt *join_crowd(Lowering *lowering, const Site *site, const Node *call, const Fifo *oldest,
                       Slot length, const Stmt *append);
/* After the oldest entry has left. */
const Stmt *leave_crowd(Lowering *lowering, const Site *site, Place place, const Fifo *oldest,
                        Slot length);
const Expr *crowd_size(Lowering *lowering, Place place, const Fifo *oldest, Slot length);
/* A crowd has room only while each entry names the cache that it was pushed for. */
void check_crowd_write(Lowering *lowering, const Node *target);
/* `queue_of`, for a use that needs every entry in its place. */
const Fifo *ordered_queue(Lowering *lowering, const Site *site, const Node *name, Slot *length);

/* values.c */
bool is_set(TypeKind type);
Value zero_value(TypeKind type);
Value home_value(const Controller *home);
Value with_home(Value set, int home, const Expr *when);
const Expr *has_home(Value set, int home);
const Expr *has_member(Value set, const Expr *member);
const Bound *any_member(Lowering *lowering, TypeKind type);
bool is_constant_value(Value value);
bool same_constant(Value left, Value right);
const Expr *values_equal(Lowering *lowering, Place place, Value left, Value right);
Value chosen_value(Lowering *lowering, const Expr *test, Value then, Value otherwise);
Value set_complement(Lowering *lowering, Value set);
/* `kind` is EXPR_OR or EXPR_AND. */
Value set_combination(Lowering *lowering, ExprKind kind, Value left, Value right);
const Expr *set_size(Lowering *lowering, Place place, Value set);
const Expr *set_has(Lowering *lowering, Value set, Value wanted);

/* locals.c */
void bind_local(Site *site, const Variable *variable, Value value, Slot slot);
void leave_scope(Site *site, int depth);
int scope_depth(const Site *site);
Value variable_value(Lowering *lowering, const Site *site, const Variable *variable);
Slot target_slot(Lowering *lowering, const Site *site, const Node *node);
const Stmt *lower_declaration(Lowering *lowering, Site *site, const Node *node);
const Stmt *pass_arguments(Lowering *lowering, Site *site, const Node *call);
const Stmt *lower_assignment(Lowering *lowering, const Site *site, const Node *node);

/* range_checks.c. `first` is the count of Lowering.range_checks before an expression. */
int variable_least(Lowering *lowering, const Variable *variable);
int variable_most(Lowering *lowering, const Variable *variable);
const Expr *is_outside(const Expr *number, int least, int most);
/* The one of `count` numbers from `least` on that has the same remainder. NULL on overflow. */
const Expr *wrapped_into(const Expr *number, int least, int count);
/* NULL if it could overflow. */
const Expr *checked_product(Lowering *lowering, Place place, const Expr *left, const Expr *right);
void check_range(Lowering *lowering, const Variable *variable, Place place, Value value);
void check_unsigned(Lowering *lowering, Place place, const Expr *number);
/* The expression is evaluated only where `reached` holds, for each `bound` if that is not NULL. */
void limit_range_checks(Lowering *lowering, int first, const Expr *reached, const Bound *bound);
const Stmt *take_range_checks(Lowering *lowering, const Site *site, int first);
/* Such as "sets n to {2}, which is out of its range of 0 to 3". */
const char *range_check_text(const RangeCheck *check, bool with_number);

/* expressions.c */
Value evaluate(Lowering *lowering, const Site *site, const Node *node);
const Expr *evaluate_scalar(Lowering *lowering, const Site *site, const Node *node);
Value evaluate_function(Lowering *lowering, const Site *site, const Function *function,
                        const Node *call);
/* The events of an AWAIT or event_in, with those that its parameters stand for. */
Mask events_in_set(Lowering *lowering, const Site *site, const Node *call);
/* The entry that a walk has come to, or else the oldest. A walk within that one may have gone to
   another line, thread or cache, and the entry stays what it was. */
Entry entry_at_hand(Lowering *lowering, const Site *site, const Record *queue);
/* The cache of the innermost quantifier that has one, or of the cell; NULL if there is none. */
const Expr *nearest_cache(const Site *site);
/* Enters a walk or quantifier: moves `site` to a new bound, and gives the test for being in range.
 */
const Bound *enter_range(Lowering *lowering, Site *site, const Node *range, const Expr **in_range);

/* statements.c */
typedef struct {
  const Expr *stalls;
  const Stmt *body;   /* For where it does not. */
  const Stmt *counts; /* For where it does: counts the branches that lead to the stall. */
} Segment;
void begin_segment(Lowering *lowering);
/* `message` has the slots of the received fields, and `consume` takes it off the network. */
Segment start_cell(Lowering *lowering, Site site, const Binding *message, const Stmt *consume);
/* `site` is that after the point. */
Segment resume_point(Lowering *lowering, const Point *point, Site site, const Binding *message,
                     const Stmt *consume);

/* stalls.c. `node` may be NULL. The segment has no body yet. */
Segment when_stalled(Lowering *lowering, Site site, const Node *node, const Continuation *then);

/* branches.c */
void describe_branches(Description *description, const Protocol *protocol);
/* For a cell's body or an if's arm. It is empty unless branches are counted. */
const Stmt *count_branch(Lowering *lowering, const Node *code);
/* describe.c */
bool only_stalls(const Node *code);

/* idle_steps.c. Returns whether a transaction might have stayed where it waits, all unchanged. */
bool disable_idle_steps(Lowering *lowering);

/* symmetry.c */
/* Gives up a symmetry if the rounds of a loop over its domain depend on their order. */
const Stmt *symmetric_loop(Lowering *lowering, const Bound *bound, const Stmt *body,
                           int first_inner_var);

/* The same for the caches that snoop a request, whose order cannot show on the wires. */
const Stmt *snooping_loop(Lowering *lowering, const Bound *cache, const Stmt *body,
                          int first_inner_var);
/* Makes the rule wait where a condition holds that was worked out from the `effects` of its body.
   Gives up the symmetries that this breaks. */
void disable_where(Lowering *lowering, Rule *rule, const Expr *condition, const Effects *effects);
/* Gives up a symmetry whose permutations are too many to try for each state. */
void limit_symmetry(Model *model);

/* actions.c: calls of the DSL's own that neither await nor contain statements. */
const Stmt *lower_action(Lowering *lowering, Site *site, const Node *call);
/* A failure of "protocol" whose text is the controller's name and then `deed`. */
const Stmt *misdeed(Lowering *lowering, const Site *site, Place place, const char *deed);

/* operations.c */
const Expr *pending_of(const Lowering *lowering, const Site *site);
/* For perform, refuse, perform_for and retire. */
const Stmt *advance_operation(Lowering *lowering, Site *site, const Node *call);
/* At the end of a cell. */
const Stmt *end_operation(Lowering *lowering, Site *site);
/* The operation waits on its line from now on. */
const Stmt *leave_pending(Lowering *lowering, const Site *site, Place place);
/* Whether some operation waits in a named state. */
const Expr *add_operation_waits(Lowering *lowering);

/* transient_states.c */
void forget_points(Lowering *lowering);
/* An event that a function starts may call that function, and wait in it. The first notes the saved
   locals that `started` would overwrite; the second moves those to temporaries. */
void note_restarted_locals(Lowering *lowering, const Site *site, const Stmt *started);
const Binding *copy_restarted_locals(Lowering *lowering, const Site *site, const Binding *locals,
                                     Stmts *copies);
const Stmt *suspend(Lowering *lowering, const Site *site, const Node *await,
                    const Continuation *then);
/* The site at which a point goes on, over the parameters of a rule. */
Site site_after(Lowering *lowering, const Point *point);
/* The same, at the cache, line and thread of `where`. */
Site site_after_at(Lowering *lowering, const Point *point, const Site *where);
Site rule_site(const Lowering *lowering, const Controller *controller, int event);
/* When `event` meets this cell, or with NULL, meets a stable state that has no cell. */
const Expr *cell_applies(const Lowering *lowering, const Site *site, const Cell *cell);

/* traffic/network.c */
const Stmt *lower_send(Lowering *lowering, const Site *site, const Node *call);
void add_delivery_rules(Lowering *lowering, const Link *link);
void add_link_waits(Lowering *lowering, const Link *link);
/* `values` has one for each of the link's columns. */
const Stmt *message_note(const Lowering *lowering, NoteKind kind, const Link *link, int message,
                         Route route, const Value *values);

/* buffers.c. `receiver` is NULL for a home. */
const Buffer *buffer_for(Lowering *lowering, const Network *network, const Controller *to);
int buffer_slots(const Buffer *buffer);
const Stmt *take_slot(const Buffer *buffer, Route route);
const Stmt *free_slot(const Buffer *buffer, const Expr *receiver);
const Expr *is_blocked(const Buffer *buffer, const Expr *receiver);
/* Once the guards of deliveries are final. */
void add_blocking_rules(Lowering *lowering);

/* traffic/bus.c */
void declare_wires(Lowering *lowering, const Record *bus);
Slot wire_slot(const Lowering *lowering, const Variable *field);
const Stmt *drive_wire(Lowering *lowering, const Site *site, const Node *assignment);
const Stmt *broadcast(Lowering *lowering, Site *site, const Node *call);

/* traffic/ways.c */
void declare_ways(Lowering *lowering);
/* Whether the site's controller must evict some line now. */
const Expr *must_make_room(Lowering *lowering, const Site *site);
/* Whether a step with this body would give `kind` more lines than it has ways. */
const Expr *overfills(Lowering *lowering, Effects *effects, const Rule *rule, const Stmt *body,
                      const Controller *kind);
void add_way_rules(Lowering *lowering, const Misses *misses);

/* traffic/hindrances.c */
/* Where this is reached, the step does not happen. `home` is NULL for `cache`. */
const Stmt *hindered(Hindrance hindrance, const char *name, const Controller *home,
                     const Expr *cache, const Expr *address);
bool has_hindrances(const Protocol *protocol, const Size *size);
void hold_back_steps(Lowering *lowering);

/* rules.c */
void add_rules(Lowering *lowering);
/* Whether some automatic event can happen. */
const Expr *automatic_enabled(Model *model);
/* A rule with a site's names and parameters, the latest choices and any `extra` ones among them. */
Rule rule_at(Lowering *lowering, const Site *site, RuleKind kind, const Bound *const *extra);
Rule cell_rule(Lowering *lowering, const Site *site, RuleKind kind, const Bound *const *extra,
               const Expr *guard, Segment segment);
const Stmt *missing_cell(Lowering *lowering, const Site *site);
const char *point_name(const Lowering *lowering, const Point *point);
const Expr *waits_at(Lowering *lowering, const Site *site, const Point *point);
