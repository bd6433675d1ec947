/* Who waits for whom in the last state of a trace. */
#pragma once

#include "verify/trace/history.h"

/* How well a wait serves as the cause, the best last. */
typedef enum {
  BLAME_NONE,
  BLAME_BUSY,    /* A busy line has no cell for a message, which is usual. */
  BLAME_SILENCE, /* Nothing is under way that could end it. */
  BLAME_STALL,   /* A cell stalls. */
  BLAME_ROOM,    /* A buffer or a cache is blocked or full. */
} Blame;

typedef enum {
  WAITER_MESSAGE,
  WAITER_LINE,
  WAITER_HOLDER, /* Of a resource. */
  WAITER_STEP,   /* That is held back, and neither takes a message nor goes on. */
  WAITER_OTHER,
} WaiterKind;

typedef struct Waiter Waiter;
typedef LIST(Waiter *) Waiters;

struct Waiter {
  WaiterKind kind;
  LineName line; /* For a message: where it goes. */
  const char *text;
  Waiters next; /* What it waits for. */
  Blame blame;
  const char *cause;   /* A sentence, unless there is no blame. */
  const void *culprit; /* The same for waits that have one cause, such as a cell; or NULL. */
  const Wait *wait;    /* For a line with a transaction or an operation. */
  const TraceMessage *message;
  bool can_go;          /* For a message: some step takes it. */
  const char *resource; /* For a holder, which holds that of line.part and may want another. */
  const char *wanted;
  /* What holds its step back, or NULL; and where. */
  const Note *hindrance;
  int request; /* On a bus, the message that is stalled. */
  LineName hindered_at;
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
Waiter *line_waiter(const WaitGraph *graph, LineName line);
/* Adds the edges, and the words that go with them. */
void connect_waiters(WaitGraph *graph);
void connect_line(WaitGraph *graph, Waiter *waiter);
void connect_holder(WaitGraph *graph, Waiter *waiter);

/* What those three share. */
int final_step(const WaitGraph *graph);
void set_blame(Waiter *waiter, Blame weight, const void *culprit, const char *cause);
/* A line that is not busy waits too, if its state holds something up. */
Waiter *waiter_at(WaitGraph *graph, LineName line);
/* Where a line waits, or NULL; and whether that is an AWAIT of the message. */
const Node *await_at(const Waiter *line);
bool awaits_message(const Waiter *line, int event);
/* The head that blocks a message's buffer, or else the oldest message of its ordered channel. */
Waiter *ahead_of(const WaitGraph *graph, const Waiter *waiter, const char **where);
/* Adds edges to where the messages that a line has sent have led, or blames the last step there. */
void follow_trail(WaitGraph *graph, Waiter *waiter);
