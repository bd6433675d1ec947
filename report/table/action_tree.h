/* The actions of a table's entry, and where they lead. */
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
  ACTION_FAIL, /* An assertion that is known to be false. */
  ACTION_RETURN,
  ACTION_AWAIT, /* `body` sees the message. For a WAIT_UNTIL, `events` is empty. */
  ACTION_IF,
  ACTION_WHILE,
  ACTION_WALK,
  ACTION_CALL, /* Of a function that goes by its name, or returns early; others leave no trace. */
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
  bool by_name;      /* A call whose body is not printed. */
};

/* Whether a return among them leaves them, rather than a call within them. */
bool may_return(const Actions *actions);
/* The states in which a line that starts in one of `states` goes on after the action. */
Mask states_after(const Action *action, Mask states);
/* Those in which it leaves the actions, at their end or by a return. */
Mask final_states(const Actions *actions, Mask states);
/* Whether a statement is a walk in which the state and the line's fields are another line's. */
bool visits_lines(const Node *node);
