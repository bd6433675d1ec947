#include "report/trace/chart.h"

#include "base/markup.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <sys/param.h>

enum {
  COLOURS = 6,
  BAR_WIDTH = 4,
  STALL_OFFSET = 14,
  STALL_SPACING = 9,
  HALF_PILL = PILL_HEIGHT / 2
};

typedef struct {
  int x, y;
} Point;

static int step_y(const ChartLayout *layout, int step) { return layout->rows[step].top + ROW_TOP; }

const char *colour_class(const Part *part) {
  return part && !part->is_thread ? format("address%d", part->id % COLOURS) : "plain";
}

static void arrowhead(Text *svg, Point from, Point tip) {
  const double degrees = atan2(tip.y - from.y, tip.x - from.x) * 180 / M_PI;
  text_printf(svg,
              "<path class='head' d='M0 0l-8 -3.5v7z' transform='translate(%d %d) rotate(%.0f)'/>",
              tip.x, tip.y, degrees);
}

static void words(Text *svg, const char *class, Point at, const char *text) {
  text_printf(svg, "<text class='%s' x='%d' y='%d'>%s</text>", class, at.x, at.y + 4,
              xml_text(text));
}

static void boxed(Text *svg, const char *class, Point centre, int width, const char *text) {
  text_printf(svg, "<rect class='%s' x='%d' y='%d' width='%d' height='%d' rx='%d'/>", class,
              centre.x - width / 2, centre.y - HALF_PILL, width, PILL_HEIGHT, HALF_PILL);
  words(svg, format("centred %s-text", class), centre, text);
}

const char *chart_head(const ChartLayout *layout) {
  Text svg = {0};
  EACH_REF (const Lifeline *, line, layout->lifelines) {
    const char *const name = line->thread ? line->thread->name : line->controller->name;
    const int width = MAX(label_width(name), label_width(line->controller->name)) + 22;
    text_printf(&svg, "<g class='%s'><rect x='%d' y='6' width='%d' height='%d' rx='5'/>",
                line->thread ? "thread" : "controller", line->x - width / 2, width,
                CHART_HEAD_HEIGHT - 7);
    words(&svg, "centred name", (Point){line->x, line->thread ? 18 : 25}, name);
    if (line->thread)
      words(&svg, "centred detail", (Point){line->x, 32}, format("on %s", line->controller->name));
    text_add(&svg, "</g>\n");
  }
  return text_string(&svg);
}

static void draw_row(Text *svg, const ChartLayout *layout, int step) {
  const Trace *const trace = layout->trace;
  const ChartRow *const row = &layout->rows[step];
  const bool in_cycle = trace->cycle_start >= 0 && step >= trace->cycle_start;
  const int y = step_y(layout, step);
  text_printf(svg, "<g class='row%s%s' data-step='%d'><rect y='%d' width='%d' height='%d'/>",
              step % 2 ? " even" : "", in_cycle ? " cycle" : "", step + 1, row->top, layout->width,
              row->height);
  words(svg, "number", (Point){28, y}, format("%d", step + 1));
  EACH (i, row->notes.count)
    words(svg, i < row->heading_lines ? "note" : "detail",
          (Point){layout->notes_x, y + i * LINE_HEIGHT - (row->notes.count > 1 ? 7 : 0)},
          row->notes.items[i]);
  text_add(svg, "</g>\n");
}

static void draw_cycle(Text *svg, const ChartLayout *layout) {
  const Trace *const trace = layout->trace;
  const int top = layout->rows[trace->cycle_start].top + 4,
            bottom = layout->rows[trace->steps.count].top - 4;
  text_printf(svg,
              "<g class='alarm repeat'><title>These steps repeat for ever</title>"
              "<path class='line' d='M22 %dH5V%dH20'/>",
              bottom, top);
  arrowhead(svg, (Point){5, top}, (Point){26, top});
  text_add(svg, "</g>\n");
}

/* A bar for each stretch in which a line is busy. The bars of a controller's lines lie side by
 * side. */
static void draw_waits(Text *svg, const ChartLayout *layout, const StateEntry *wait) {
  const Trace *const trace = layout->trace;
  const Lifeline *const line = find_lifeline(layout, wait->line.owner, NULL);
  if (wait->var->role != ROLE_AWAIT || !line) return;
  const int lanes = trace->model->addresses->size;
  const int lane = wait->line.part->is_thread ? lanes : wait->line.part->id;
  for (int i = 0, since = -1; i <= wait->values.count; i++) {
    const bool ended = i == wait->values.count, busy = !ended && wait->values.items[i].number;
    const int step = ended ? -1 : wait->values.items[i].since;
    if (!busy && since >= 0)
      text_printf(svg, "<rect class='busy %s' x='%d' y='%d' width='%d' height='%d'/>\n",
                  colour_class(wait->line.part), line->x - lanes * BAR_WIDTH / 2 + lane * BAR_WIDTH,
                  step_y(layout, since), BAR_WIDTH,
                  (ended ? layout->height : step_y(layout, step)) - step_y(layout, since));
    since = !busy ? -1 : since < 0 ? step : since;
  }
}

/* The stable state of a step's own line after some step; NULL if it has none. */
static const char *state_label(const Trace *trace, int step, int after) {
  return state_name_after(trace, after, line_of_step(trace, &trace->steps.items[step]));
}

/* From a step's lifeline to the edge of its mark. */
static int mark_radius(const ChartLayout *layout, int step) {
  const char *const label = state_label(layout->trace, step, step);
  return label ? badge_width(label) / 2 + 2 : 5;
}

static int thread_y(const ChartLayout *layout, int step, bool completes) {
  const Step *const taken = &layout->trace->steps.items[step];
  const bool both = taken->retires && taken->move.rule->kind == RULE_ISSUE;
  return step_y(layout, step) + (!both ? 0 : completes ? 5 : -3);
}

static void draw_operation(Text *svg, const ChartLayout *layout, int number,
                           const Lifeline *cache) {
  const Step *const step = &layout->trace->steps.items[number];
  const Lifeline *const thread = find_lifeline(layout, step->actor, step_thread(step));
  const int side = thread->x < cache->x ? -1 : 1,
            edge = cache->x + side * mark_radius(layout, number);
  if (step->move.rule->kind == RULE_ISSUE) {
    const int y = thread_y(layout, number, false);
    const char *const label = strchr(step->action, ' ') + 1;
    text_printf(svg, "<path class='line' d='M%d %dH%d'/>", thread->x, y, edge);
    arrowhead(svg, (Point){thread->x, y}, (Point){edge, y});
    words(svg, "centred label-text",
          (Point){thread->x - side * (label_width(label) / 2 + 3), y - 9}, label);
  }
  if (step->retires) {
    const int y = thread_y(layout, number, true);
    text_printf(svg, "<path class='line dashed' d='M%d %dH%d'/>", edge, y, thread->x);
    arrowhead(svg, (Point){edge, y}, (Point){thread->x, y});
  }
}

static void draw_step(Text *svg, const ChartLayout *layout, int number) {
  const Step *const step = &layout->trace->steps.items[number];
  const Lifeline *const line = find_lifeline(layout, step->actor, NULL);
  const int y = step_y(layout, number);
  text_printf(svg, "<g class='step %s' data-step='%d'>", colour_class(step->address), number + 1);
  if (line) {
    const char *const state = state_label(layout->trace, number, number);
    const bool changed = state != state_label(layout->trace, number, number - 1);
    if (step_thread(step)) draw_operation(svg, layout, number, line);
    if (state)
      boxed(svg, changed ? "changed" : "kept", (Point){line->x, y}, badge_width(state), state);
    else
      text_printf(svg, "<circle class='head' cx='%d' cy='%d' r='4'/>", line->x, y);
  } else {
    text_printf(svg, "<path class='line dotted' d='M40 %dH%d'/>", y,
                layout->notes_x - CHART_MARGIN);
  }
  text_add(svg, "</g>\n");
}

static int side_of_sender(const ChartLayout *layout, const TraceMessage *message) {
  return find_lifeline(layout, message->from, NULL)->x < find_lifeline(layout, message->to, NULL)->x
             ? -1
             : 1;
}

/* Messages that wait together on one side of a lifeline each get a place of their own. */
static int waiting_place(const ChartLayout *layout, const Lifetime *lifetime) {
  const TraceMessage *const message = lifetime->message;
  int place = 0;
  for (const Lifetime *other = layout->lifetimes.items; other < lifetime; other++)
    place += (other->stalls.count || other->message->received_at < 0) &&
             other->message->to == message->to &&
             side_of_sender(layout, other->message) == side_of_sender(layout, message) &&
             in_flight_after(other->message, message->sent_at);
  return place;
}

static void draw_stall(Text *svg, const Lifetime *lifetime, Point arrival, Point taken) {
  text_printf(svg, "<g class='alarm stall'><path class='line thick' d='M%d %dV%d'/>", arrival.x,
              arrival.y, taken.y);
  if (lifetime->message->received_at >= 0) {
    text_printf(svg, "<path class='line' d='M%d %dH%d'/>", arrival.x, taken.y, taken.x);
    arrowhead(svg, (Point){arrival.x, taken.y}, taken);
  } else if (lifetime->is_stalled) {
    text_printf(svg, "<path class='line thick' d='M%d %dl8 8m0 -8l-8 8'/>", arrival.x - 4,
                taken.y + 3);
  } else {
    text_printf(svg, "<circle class='kept' cx='%d' cy='%d' r='3.5'/>", arrival.x, taken.y);
  }
  text_add(svg, "</g>");
}

/* A message leaves level, under its name, and then slants to where it is taken. */
static void draw_message(Text *svg, Text *labels, const ChartLayout *layout,
                         const Lifetime *lifetime) {
  const TraceMessage *const message = lifetime->message;
  const int steps = layout->trace->steps.count;
  const int from = find_lifeline(layout, message->from, NULL)->x,
            to = find_lifeline(layout, message->to, NULL)->x;
  const int heading = to < from ? -1 : 1, side = side_of_sender(layout, message);
  int y = step_y(layout, message->sent_at);
  for (const Lifetime *other = layout->lifetimes.items; other < lifetime; other++)
    y += other->message->sent_at == message->sent_at &&
                 side_of_sender(layout, other->message) == side
             ? SEND_SPACING
             : 0;
  const char *const label = message_label(message);
  const int label_start = mark_radius(layout, message->sent_at) + 10;
  const Point bend = {from + heading * (label_start + label_width(label) + 4), y};
  const bool received = message->received_at >= 0, stalls = lifetime->stalls.count > 0;
  const Point taken = received
                          ? (Point){to + side * mark_radius(layout, message->received_at),
                                    message->bus ? y : step_y(layout, message->received_at) - 7}
                          : (Point){to, step_y(layout, steps) + HALF_PILL};
  const int waiting_x = (received ? taken.x : to) +
                        side * (STALL_OFFSET + STALL_SPACING * waiting_place(layout, lifetime));
  const Point end = stalls ? (Point){waiting_x, layout->rows[lifetime->stalls.items[0] + 1].top + 2}
                    : received ? taken
                               : (Point){waiting_x, taken.y};
  const char *const group =
      format("<g class='message %s' data-step='%d' data-taken='%d'>",
             colour_class(message->address), message->sent_at + 1, message->received_at + 1);
  text_printf(svg, "%s<title>%s</title><path class='line%s' d='M%d %dH%dL%d %d'/>", group,
              xml_text(format("%s, from %s to %s%s%s", label, message->from->name,
                              message->to->name, *message->fields ? ": " : "", message->fields)),
              received || stalls ? "" : " dashed", from, y, bend.x, end.x, end.y);
  if (stalls)
    draw_stall(svg, lifetime, end, taken);
  else if (received)
    arrowhead(svg, bend, end);
  else
    text_printf(svg, "<circle class='kept' cx='%d' cy='%d' r='3.5'/>", end.x, end.y);
  text_add(svg, "</g>\n");
  text_add(labels, group);
  boxed(labels, "label", (Point){from + heading * (label_start + label_width(label) / 2), y},
        label_width(label), label);
  text_add(labels, "</g>\n");
}

static void draw_ending(Text *svg, const ChartLayout *layout) {
  const int steps = layout->trace->steps.count;
  int stalled = 0, flying = 0;
  EACH_REF (const Lifetime *, lifetime, layout->lifetimes)
    if (lifetime->message->received_at < 0) ++*(lifetime->is_stalled ? &stalled : &flying);
  Strings parts = {0};
  if (stalled) PUSH(parts, format("%d stalled", stalled));
  if (flying) PUSH(parts, format("%d in flight", flying));
  if (parts.count)
    words(svg, "detail", (Point){layout->notes_x, step_y(layout, steps) + HALF_PILL},
          format("messages left: %s", join(&parts, ", ")));
}

const char *chart_body(const ChartLayout *layout) {
  const Trace *const trace = layout->trace;
  Text svg = {0}, labels = {0};
  EACH (i, trace->steps.count) draw_row(&svg, layout, i);
  if (trace->cycle_start >= 0) draw_cycle(&svg, layout);
  EACH_REF (const Lifeline *, lifeline, layout->lifelines)
    text_printf(&svg, "<path class='lifeline' d='M%d 0V%d'/>\n", lifeline->x, layout->height);
  EACH (i, trace->entries.count) draw_waits(&svg, layout, &trace->entries.items[i]);
  EACH (i, layout->lifetimes.count)
    draw_message(&svg, &labels, layout, &layout->lifetimes.items[i]);
  text_add(&svg, text_string(&labels));
  EACH (i, trace->steps.count) draw_step(&svg, layout, i);
  draw_ending(&svg, layout);
  return text_string(&svg);
}

const char *trace_headline(const Trace *trace) {
  const char *const conclusion = trace->conclusion.items[0];
  if (!trace->property) return conclusion;
  if (index_of(&trace->model->properties, trace->property) >= 0)
    return format("Violation of %s: %s.", trace->property, conclusion);
  /* The outcome of a program, which need not be a wrong one. */
  return format("%c%s.", toupper((unsigned char)*conclusion), conclusion + 1);
}
