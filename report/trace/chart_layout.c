#include "report/trace/chart_layout.h"

#include "base/markup.h"
#include "report/trace/steps.h"

#include <string.h>
#include <sys/param.h>

enum {
  LEAST_WIDTH = 560,
  NUMBERS_WIDTH = 36,
  NOTE_COLUMNS = 50,
  LEAST_SLANT = 64,
  LEAST_THREAD_GAP = 92
};

int label_width(const char *label) {
  return MAX(text_columns(label) * 13 / 2 + 8, PILL_HEIGHT + 2);
}

int badge_width(const char *state) { return label_width(state) + text_columns(state) - 1; }

const char *message_label(const TraceMessage *message) {
  return format("%s %s", message->name, message->address->name);
}

const Part *step_thread(const Step *step) {
  static const Part only_thread = {.name = "thread", .is_thread = true};
  if (step->move.rule->kind != RULE_ISSUE && !step->retires) return NULL;
  return step->thread ? step->thread : &only_thread;
}

const Lifeline *find_lifeline(const ChartLayout *layout, const Actor *controller,
                              const Part *thread) {
  EACH_REF (const Lifeline *, line, layout->lifelines)
    if (line->controller == controller && line->thread == thread) return line;
  return NULL;
}

static bool takes_part(const Trace *trace, const Actor *controller) {
  EACH_REF (const Step *, step, trace->steps)
    if (step->actor == controller) return true;
  EACH_ITEM (const TraceMessage *, message, trace->messages)
    if (message->to == controller) return true;
  return false;
}

static void add_threads(ChartLayout *layout, const Actor *cache) {
  const int first = layout->lifelines.count;
  EACH_REF (const Step *, step, layout->trace->steps) {
    const Part *const thread = step_thread(step);
    if (!thread || step->actor != cache || find_lifeline(layout, cache, thread)) continue;
    PUSH(layout->lifelines, (Lifeline){.controller = cache, .thread = thread});
    Lifeline *const lines = layout->lifelines.items;
    for (int k = layout->lifelines.count - 1; k > first && lines[k - 1].thread->id > thread->id;
         k--) {
      lines[k].thread = lines[k - 1].thread;
      lines[k - 1].thread = thread;
    }
  }
}

/* Homes stand in the middle and threads outside their caches, so that few arrows cross a lifeline.
 */
static void add_lifelines(ChartLayout *layout) {
  const Trace *const trace = layout->trace;
  const Description *const description = trace->description;
  LIST(const Actor *) caches = {0};
  EACH (i, description->caches)
    if (takes_part(trace, &description->actors.items[i]))
      PUSH(caches, &description->actors.items[i]);
  const int on_left = (caches.count + 1) / 2;
  EACH (i, on_left) {
    add_threads(layout, caches.items[i]);
    PUSH(layout->lifelines, (Lifeline){.controller = caches.items[i]});
  }
  for (int i = description->caches; i < description->actors.count; i++)
    PUSH(layout->lifelines, (Lifeline){.controller = &description->actors.items[i]});
  for (int i = on_left; i < caches.count; i++) {
    PUSH(layout->lifelines, (Lifeline){.controller = caches.items[i]});
    add_threads(layout, caches.items[i]);
  }
}

static void space_lifelines(ChartLayout *layout) {
  int message_gap = 0, thread_gap = LEAST_THREAD_GAP;
  EACH (i, layout->lifetimes.count)
    message_gap = MAX(message_gap, label_width(message_label(layout->lifetimes.items[i].message)));
  int badge = 0;
  EACH (i, layout->trace->description->controllers.count) {
    const Strings *const states = &layout->trace->description->controllers.items[i].states;
    EACH (k, states->count) badge = MAX(badge, badge_width(states->items[k]));
  }
  EACH_REF (const Step *, step, layout->trace->steps)
    if (step->move.rule->kind == RULE_ISSUE)
      thread_gap =
          MAX(thread_gap, label_width(strchr(step->action, ' ')) + PILL_HEIGHT + badge / 2);
  EACH_REF (const Lifeline *, lifeline, layout->lifelines)
    thread_gap = MAX(thread_gap, label_width(lifeline->controller->name) + 2 * PILL_HEIGHT);
  message_gap = MAX(message_gap + badge + LEAST_SLANT, thread_gap);
  int x = NUMBERS_WIDTH + thread_gap / 2;
  EACH (i, layout->lifelines.count) {
    Lifeline *const line = &layout->lifelines.items[i];
    if (i) x += line->thread || line[-1].thread ? thread_gap : message_gap;
    line->x = x;
  }
  layout->notes_x = x + thread_gap / 2;
  /* A message from a cache to itself loops out to the right. */
  EACH (i, layout->lifetimes.count) {
    const TraceMessage *const message = layout->lifetimes.items[i].message;
    if (message->from == message->to) layout->notes_x = x + message_gap;
  }
}

static ChartRow step_row(const Step *step) {
  ChartRow row = {0};
  wrap_text(&row.notes, step_sentence(step), NOTE_COLUMNS, "");
  row.heading_lines = row.notes.count;
  EACH (i, step->remarks.count) wrap_text(&row.notes, step->remarks.items[i], NOTE_COLUMNS, "");
  EACH_ITEM (const TraceMessage *, sent, step->sent) {
    if (*sent->fields && (!sent->bus || sent->begins_request))
      wrap_text(&row.notes, format("%s carries %s", sent->name, sent->fields), NOTE_COLUMNS, "");
    if (sent->wires)
      wrap_text(&row.notes, format("wires after %s: %s", sent->name, sent->wires), NOTE_COLUMNS,
                "");
  }
  const int drawn = 2 * ROW_TOP + MAX(step->sent.count - 1, 0) * SEND_SPACING;
  row.height = MAX(drawn, ROW_TOP + row.notes.count * LINE_HEIGHT - 4);
  return row;
}

ChartLayout lay_out_chart(const Trace *trace) {
  const int steps = trace->steps.count;
  ChartLayout layout = {.trace = trace,
                        .lifetimes = message_lifetimes(trace),
                        .rows = NEW_ARRAY(ChartRow, steps + 1)};
  add_lifelines(&layout);
  space_lifelines(&layout);
  layout.width = MAX(layout.notes_x, LEAST_WIDTH);
  EACH (i, steps) {
    ChartRow *const row = &layout.rows[i];
    *row = step_row(&trace->steps.items[i]);
    row->top = layout.height;
    layout.height += row->height;
    EACH (k, row->notes.count)
      layout.width = MAX(layout.width, layout.notes_x + label_width(row->notes.items[k]));
  }
  int unreceived = 0;
  EACH (i, layout.lifetimes.count) unreceived += layout.lifetimes.items[i].message->received_at < 0;
  layout.rows[steps] =
      (ChartRow){.top = layout.height, .height = unreceived ? 2 * ROW_TOP + SEND_SPACING : 0};
  layout.height += layout.rows[steps].height;
  layout.width += CHART_MARGIN;
  return layout;
}
