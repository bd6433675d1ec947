/* Who waits for whom in the last state of a trace. */
#pragma once

#include "verify/trace/history.h"

/* How well a wait serves as the cause, the best last. */
typedef enum {
  BLAME_NONE,
  BLAME_BUSY,      /* A busy line has no cell for a message, which is usual. */
  BLAME_SILENCE,   /* Nothing is under way that could end it. */
  BLAME_CONDITION, /* A line waits on a field that another line holds. */
  BLAME_STALL,     /* A cell stalls. */
  BLAME_ROOM,      /* A buffer or a cache is blocked or full. */
} Blame;

typedef enum {
  WAITER_MESSAGE,
  WAITER_LINE,
  WAITER_HOLDER, /* Of a resource. */
  WAITER_FIELD,  /* Of a controller or a thread, which some step needs changed. */
  WAITER_STEP,   /* That is held back or stalled, and neither takes a message nor goes on. */
  WAITER_OTHER,
} WaiterKind;

typedef struct Waiter Waiter;
typedef LIST(Waiter *) Waiters;

struct Waiter {
  WaiterKind kind;
  Line line; /* For a message: where it goes. */
  const char *text;
  Waiters next; /* What it waits for. */
  Blame blame;
  const char *cause;   /* A sentence, unless there is no blame. */
  const void *culprit; /* The same for waits that have one cause, such as a cell; or NULL. */
  const Wait *wait;    /* For a line with a transaction or an operation. */
  int arguments[MAX_PARAMETERS]; /* Of that. */
  const TraceMessage *message;
  bool can_go;              /* For a message: some step takes it. */
  const Resource *resource; /* For a holder, which holds that of line.part and may want another. */
  const Part *wanted;
  const StateEntry *field; /* For a field, and for a stalled step that would change it. */
  const Rule *held;        /* Its step, if that is held back; and what does so. */
  DryRun tried;
};

typedef struct {
  const Trace *trace;
  Interpreter *interpreter;
  const int *state;
  Waiters waiters;
} WaitGraph;

/* The waiters, with no edges (verify/trace/waiters.c). */
WaitGraph find_waiters(const Trace *trace, Interpreter *interpreter, const int *state);
Waiter *add_waiter(WaitGraph *graph, Waiter waiter);
/* The waiter for a line, or NULL. */
Waiter *line_waiter(const WaitGraph *graph, Line line);
/* Adds the edges, and the words that go with them. */
void connect_waiters(WaitGraph *graph);
void connect_line(WaitGraph *graph, Waiter *waiter);
void connect_holder(WaitGraph *graph, Waiter *waiter);
void connect_field(WaitGraph *graph, Waiter *waiter);

/* What those share. */
int final_step(const WaitGraph *graph);
void set_blame(Waiter *waiter, Blame weight, const void *culprit, const char *cause);
/* A line that is not busy waits too, if its state holds something up. */
Waiter *waiter_at(WaitGraph *graph, Line line);
/* Where a line waits, or NULL; and whether that is an AWAIT of the message. */
const AwaitInfo *await_at(const Waiter *line);
bool awaits_message(const Waiter *line, int event);
/* The head that blocks a message's buffer, or else the oldest message of its ordered channel. */
Waiter *ahead_of(const WaitGraph *graph, const Waiter *waiter, const char **where);
/* Adds edges to the other lines and the fields that keep a cell's rules of this kind from running
   at the waiter's line. An `event` of -1 is any. Returns whether the line's own fields do too. */
bool follow_guards(WaitGraph *graph, Waiter *waiter, RuleKind kind, int cell, int event);
/* The same for what makes the condition of the waiter's Wait true. */
void follow_condition(WaitGraph *graph, Waiter *waiter);
/* Adds edges to where the messages of a step have led. */
void follow_step(WaitGraph *graph, Waiter *waiter, int step);
/* The cell that a line would run for an event, or NULL. */
const CellInfo *cell_at(const WaitGraph *graph, Line line, int event);
/* Adds edges to where the messages that a line has sent have led, or blames the last step there. */
void follow_trail(WaitGraph *graph, Waiter *waiter);
