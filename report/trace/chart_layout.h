/* Where the parts of a message sequence chart go. Lengths are in pixels. */
#pragma once

#include "report/trace/message_lifetimes.h"
#include "verify/trace/history.h"

enum {
  CHART_MARGIN = 12,
  LINE_HEIGHT = 15,
  SEND_SPACING = 16,
  PILL_HEIGHT = 16,
  ROW_TOP = 19, /* From the top of a row to its step. */
};

typedef struct {
  const Actor *controller;
  const Part *thread; /* NULL for the controller's own lifeline. */
  int x;
} Lifeline;

typedef struct {
  int top, height;
  Strings notes;     /* The words beside the step, wrapped. */
  int heading_lines; /* How many of them say what happens; the rest give details. */
} ChartRow;

typedef struct {
  const Trace *trace;
  Lifetimes lifetimes;
  LIST(Lifeline) lifelines; /* From left to right. */
  ChartRow *rows;           /* One for each step, and one for where messages are at the end. */
  int notes_x, width, height;
} ChartLayout;

ChartLayout lay_out_chart(const Trace *trace);
/* NULL if there is none, as for a step of time. */
const Lifeline *find_lifeline(const ChartLayout *layout, const Actor *controller,
                              const Part *thread);
/* The thread that issues or completes an operation in a step, or NULL. */
const Part *step_thread(const Step *step);
/* Such as "Data A". */
const char *message_label(const TraceMessage *message);
/* Estimates for the chart's type, a little on the wide side. A state's badge may be bold. */
int label_width(const char *label);
int badge_width(const char *state);
