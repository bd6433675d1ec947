/* The page holds a panel for every step and the source of every cell that fires; its script only
   chooses which to show. */
#include "base/markup.h"
#include "report/trace/chart.h"
#include "report/trace/steps.h"
#include "verify/trace/history.h"

#include <string.h>

/* Names a line of a protocol's files. */
static const char *line_key(const Protocol *protocol, const Source *source, int line) {
  int file = 0;
  while (file < protocol->sources.count && protocol->sources.items[file] != source) file++;
  return format("%d:%d", file, line);
}

static const char *without_tabs(const char *line) {
  Text text = {0};
  for (; *line; line++) text_add_bytes(&text, *line == '\t' ? "    " : line, *line == '\t' ? 4 : 1);
  return text_string(&text);
}

/* The whole lines from `head` to the end of `body`. */
static void listing(Text *html, const Protocol *protocol, Place head, const Node *body) {
  const int end =
      body->span.source == head.source ? body->span.offset + body->span.length : head.offset + 1;
  text_printf(html, "<div><p class='place'>%s</p><pre>", xml_text(short_place(head)));
  for (Place at = head; at.offset < end; at.line++) {
    text_printf(html, "<span data-line='%d' data-at='%s'>%s</span>", at.line,
                line_key(protocol, at.source, at.line), xml_text(without_tabs(place_line(at))));
    at.offset += (int)strcspn(at.source->text + at.offset, "\n") + 1;
  }
  text_add(html, "</pre></div>\n");
}

static const char *cell_sources(const Trace *trace) {
  const Protocol *const protocol = trace->protocol;
  bool *const listed = NEW_ARRAY(bool, protocol->cells.count);
  Text html = {0};
  EACH (i, trace->steps.count) {
    const Step *const step = &trace->steps.items[i];
    if (!step->cell || listed[step->move.rule->cell]) continue;
    const Cell *const cell = protocol->cells.items[step->move.rule->cell];
    listed[cell->id] = true;
    text_printf(&html, "<section class='source' id='cell%d' hidden><h3>Source of the cell</h3>\n",
                cell->id);
    listing(&html, protocol, cell->place, cell->body);
    Functions called = {0};
    add_called_functions(&called, cell->body);
    EACH (k, called.count) listing(&html, protocol, called.items[k]->place, called.items[k]->body);
    text_add(&html, "</section>\n");
  }
  return text_string(&html);
}

/* Entries that share a table: those of one kind of controller, for its lines, threads or itself. */
static bool same_table(const StateEntry *left, const StateEntry *right) {
  return left->var->owner == right->var->owner && !*left->part == !*right->part &&
         left->var->per_thread == right->var->per_thread;
}

static const char *row_name(const StateEntry *entry) {
  return format("%s%s%s", entry->owner, *entry->part ? " " : "", entry->part);
}

static bool is_idle(const StateEntry *entry) {
  return entry->var->role == ROLE_AWAIT && equal(entry->value, value_text(entry->var->domain, 0));
}

static const char *shown_value(const StateEntry *entry) {
  return is_idle(entry) ? "no" : xml_text(entry->value);
}

static void state_table(Text *html, const StateEntries *now, const StateEntries *before,
                        int first) {
  Strings rows = {0};
  text_add(html, "<table><tr><td></td>");
  for (int i = first; i < now->count; i++) {
    const StateEntry *const entry = &now->items[i];
    if (!same_table(entry, &now->items[first])) continue;
    if (index_of(&rows, row_name(entry)) < 0) PUSH(rows, row_name(entry));
    if (equal(row_name(entry), row_name(&now->items[first])))
      text_printf(html, "<th>%s</th>",
                  entry->var->role == ROLE_AWAIT ? "busy" : xml_text(entry->field));
  }
  EACH (row, rows.count) {
    text_printf(html, "</tr><tr><th>%s</th>", xml_text(rows.items[row]));
    for (int i = first; i < now->count; i++) {
      const StateEntry *const entry = &now->items[i], *const was = &before->items[i];
      if (!same_table(entry, &now->items[first]) || !equal(row_name(entry), rows.items[row]))
        continue;
      if (equal(was->value, entry->value))
        text_printf(html, "<td>%s</td>", shown_value(entry));
      else
        text_printf(html, "<td class='new'><del>%s</del> %s</td>", shown_value(was),
                    shown_value(entry));
    }
  }
  text_add(html, "</tr></table>\n");
}

static void state_tables(Text *html, const StateEntries *now, const StateEntries *before) {
  EACH (i, now->count) {
    bool is_first = true, says_something = false;
    for (int k = 0; k < now->count && is_first; k++) {
      if (!same_table(&now->items[k], &now->items[i])) continue;
      is_first = k >= i;
      says_something |= !is_idle(&now->items[k]) || !is_idle(&before->items[k]);
    }
    if (is_first && says_something) state_table(html, now, before, i);
  }
}

static const char *message_item(const char *verb, const TraceMessage *message, const char *mark) {
  return format(
      "<li>%s%s</li>",
      xml_text(format("%s%s from %s to %s%s", verb, message_label(message), message->from,
                      message->to, *message->fields ? format(" (%s)", message->fields) : "")),
      mark);
}

static void messages_in_flight(Text *html, const Lifetimes *lifetimes, int step) {
  Text items = {0};
  EACH (i, lifetimes->count) {
    const Lifetime *const lifetime = &lifetimes->items[i];
    if (in_flight_after(lifetime->message, step))
      text_add(&items,
               message_item(lifetime->message->sent_at == step ? "just sent: " : "",
                            lifetime->message,
                            lifetime->stalled[step] ? " <b class='stalled'>stalled</b>" : ""));
  }
  if (items.length)
    text_printf(html, "<h3>Messages in flight</h3><ul>%s</ul>\n", text_string(&items));
}

static const char *list_items(const Strings *strings, int first, int end) {
  Text html = {0};
  for (int i = first; i < end; i++) text_printf(&html, "<li>%s</li>", xml_text(strings->items[i]));
  return text_string(&html);
}

static void step_panel(Text *html, const ChartLayout *layout, int number) {
  const Trace *const trace = layout->trace;
  const Step *const step = &trace->steps.items[number];
  text_printf(html,
              "<section class='panel' hidden data-source='cell%d' data-at='%s'><h2>%d. %s</h2>\n",
              step->cell ? step->move.rule->cell : -1,
              line_key(trace->protocol, step->place.source, step->place.line), number + 1,
              xml_text(step_sentence(step)));
  if (step->cell)
    text_printf(html, "<p class='place'>Cell <b>%s</b> of %s, at %s</p>", xml_text(step->cell),
                xml_text(step->move.rule->controller), xml_text(short_place(step->place)));
  if (step->remarks.count)
    text_printf(html, "<ul>%s</ul>", list_items(&step->remarks, 0, step->remarks.count));
  if (trace->cycle_start >= 0 && number >= trace->cycle_start)
    text_add(html, "<p class='failure'>This step is part of the cycle.</p>");
  if (number + 1 == trace->steps.count && trace->property)
    text_printf(html, "<p class='failure'>%s</p>", xml_text(trace_headline(trace)));
  text_add(html, "<h3>State after the step</h3>\n");
  state_tables(html, &step->state, number ? &step[-1].state : &trace->initial);
  messages_in_flight(html, &layout->lifetimes, number);
  text_add(html, "</section>\n");
}

/* The chart shrinks with the window, but not until it cannot be read. */
static const char *inline_svg(const char *id, int width, int height, const char *elements) {
  return format("<svg id='%s' class='chart' viewBox='0 0 %d %d' style='min-width: %dpx; max-width: "
                "%dpx'>\n%s</svg>\n",
                id, width, height, width * 3 / 4, width * 9 / 8, elements);
}

static const char *heading_html(const Trace *trace) {
  Text html = {0};
  text_printf(&html, "<h1%s>%s</h1>\n", trace->property ? " class='violated'" : "",
              xml_text(trace_headline(trace)));
  EACH (i, trace->cause.count)
    text_printf(&html, "<p class='cause'>%s</p>\n", xml_text(trace->cause.items[i]));
  return text_string(&html);
}

static const char *waits_html(const Trace *trace) {
  const int end = 1 + trace->ordered_waits;
  Text html = {0};
  if (trace->ordered_waits)
    text_printf(&html, "<p>%s</p><ol>%s</ol>\n", waits_heading(trace),
                list_items(&trace->conclusion, 1, end));
  if (other_waits(trace) > 0)
    text_printf(&html, "<details><summary>Other waits: %d</summary><ul>%s</ul></details>\n",
                other_waits(trace), list_items(&trace->conclusion, end, trace->conclusion.count));
  return text_string(&html);
}

const char *trace_html(const Trace *trace) {
  const ChartLayout layout = lay_out_chart(trace);
  int legend_height = 0;
  const char *const legend = chart_legend(&layout, &legend_height);
  Text panels = {0};
  text_add(&panels, "<section class='panel'><h2>The initial state</h2>"
                    "<p>Step with the arrow keys, or click a row of the chart.</p>\n");
  state_tables(&panels, &trace->initial, &trace->initial);
  text_add(&panels, "</section>\n");
  EACH (i, trace->steps.count) step_panel(&panels, &layout, i);
  const char *parts[] = {
      xml_text(trace->model->title),
      format("%s\n%s", asset("chart.css"), asset("trace.css")),
      heading_html(trace),
      format("%s%s%s", inline_svg("names", layout.width, CHART_HEAD_HEIGHT, chart_head(&layout)),
             inline_svg("steps", layout.width, layout.height, chart_body(&layout)),
             inline_svg("legend", layout.width, legend_height, legend)),
      waits_html(trace),
      text_string(&panels),
      cell_sources(trace),
      asset("trace.js")};
  return fill_pattern(asset("trace.html"), &(Strings){.items = parts, .count = COUNT_OF(parts)});
}
