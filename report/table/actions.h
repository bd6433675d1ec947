/* What a cell does in one state and for one event, in the words of a printed table. Functions are
   written out, and tests that the state or the event decides are left out. */
#pragma once

#include "gen/dsl/protocol.h"

/* What is known of a line's stable state at some place in a cell. */
typedef struct {
  Mask possible; /* Also by what other transactions do while this one waits. 0: not reached. */
  Mask alone;    /* If nothing else touches the line. */
} Flow;

typedef enum {
  ACTION_PLAIN,
  ACTION_NEXT,
  ACTION_STALL,
  ACTION_RETURN,
  ACTION_AWAIT, /* `body` sees the message. For a WAIT_UNTIL, `events` is empty. */
  ACTION_IF,
  ACTION_WHILE,
  ACTION_WALK,
  ACTION_CALL, /* Of a function that returns early; others leave no trace. */
} ActionKind;

typedef struct Action Action;
typedef LIST(const Action *) Actions;

struct Action {
  ActionKind kind;
  const char *text; /* For an if or a while: its condition. */
  Actions body, otherwise;
  Mask events;
  Flow before;       /* For an await: while it waits. */
  Mask next;         /* The states that it sets, or that a WAIT_UNTIL waits for. */
  bool visits_lines; /* A walk in which the state is another line's. */
};

/* What the cells of a protocol say of each other. */
typedef struct {
  const Protocol *protocol;
  Strings senders[MAX_EVENTS]
                 [2];          /* Controllers that send each message to a home, and to a cache. */
  Mask operations[MAX_EVENTS]; /* Those whose cells send each message. */
  int work;
} Reading;

/* Whether a return among them leaves them, rather than a call within them. */
bool may_return(const Actions *actions);

Reading *read_protocol(const Protocol *protocol);
/* `state` is -1 for a fence. Exits with status 2 if the result would be enormous. */
Actions cell_actions(Reading *reading, const Cell *cell, int state, int event);
