/* The page holds a panel for every step, each value that a field takes, each message, and the
   source of every cell that fires; its script only chooses which to show. There, steps count
   from 1. */
#include "base/markup.h"
#include "report/trace/chart.h"
#include "report/trace/steps.h"

#include <string.h>

/* Names a line of a protocol's files. */
static const char *line_key(const Trace *trace, Place place) {
  const Description *const description = trace->description;
  int file = 0;
  while (file < description->sources.count && description->sources.items[file] != place.source)
    file++;
  return format("%d:%d", file, place.line);
}

static const char *without_tabs(const char *line) {
  Text text = {0};
  for (; *line; line++) text_add_bytes(&text, *line == '\t' ? "    " : line, *line == '\t' ? 4 : 1);
  return text_string(&text);
}

/* The whole lines from its head to the end of its body. */
static void listing(Text *html, const Trace *trace, const Excerpt *excerpt) {
  const Place head = excerpt->head, body = excerpt->body;
  const int end = body.source == head.source ? body.offset + body.length : head.offset + 1;
  text_printf(html, "<div><p class='place'>%s</p><pre>", xml_text(short_place(head)));
  for (Place at = head; at.offset < end; at.line++) {
    text_printf(html, "<span data-line='%d' data-at='%s'>%s</span>", at.line, line_key(trace, at),
                xml_text(without_tabs(place_line(at))));
    at.offset += (int)strcspn(at.source->text + at.offset, "\n") + 1;
  }
  text_add(html, "</pre></div>\n");
}

static const char *cell_sources(const Trace *trace) {
  bool *const listed = NEW_ARRAY(bool, trace->description->cells.count);
  Text html = {0};
  EACH (i, trace->steps.count) {
    const CellInfo *const cell = trace->steps.items[i].cell;
    if (!cell || listed[cell->id]) continue;
    listed[cell->id] = true;
    text_printf(&html, "<section class='source' id='cell%d' hidden><h3>Source of the cell</h3>\n",
                cell->id);
    EACH (k, cell->excerpts.count) listing(&html, trace, &cell->excerpts.items[k]);
    text_add(&html, "</section>\n");
  }
  return text_string(&html);
}

/* Entries that share a table: those of one kind of controller, for its lines, threads or itself. */
static bool same_table(const StateEntry *left, const StateEntry *right) {
  return left->var->owner == right->var->owner && !left->line.part == !right->line.part &&
         left->var->per_thread == right->var->per_thread;
}

static void state_cell(Text *html, const StateEntry *entry) {
  text_add(html, "<td>");
  EACH (i, entry->values.count) {
    const StateValue *const value = &entry->values.items[i];
    const char *const text =
        entry->var->role == ROLE_AWAIT && !value->number ? "no" : xml_text(value->text);
    if (entry->values.count == 1)
      text_add(html, text);
    else
      text_printf(html, "<span data-since='%d'%s>%s</span>", value->since + 1, i ? " hidden" : "",
                  text);
  }
  text_add(html, "</td>");
}

/* The entries of the first variable give the rows, and those of the first row the columns. */
static void state_table(Text *html, const StateEntry *first, const StateEntry *end) {
  text_add(html, "<table><tr><td></td>");
  for (const StateEntry *entry = first; entry < end; entry++)
    if (same_line(entry->line, first->line))
      text_printf(html, "<th>%s</th>",
                  entry->var->role == ROLE_AWAIT ? "busy" : xml_text(entry->var->field));
  for (const StateEntry *row = first; row < end && row->var == first->var; row++) {
    text_printf(html, "</tr><tr><th>%s</th>", xml_text(line_name(row->line)));
    for (const StateEntry *entry = row; entry < end; entry++)
      if (same_line(entry->line, row->line)) state_cell(html, entry);
  }
  text_add(html, "</tr></table>\n");
}

static void state_tables(Text *html, const Trace *trace) {
  const StateEntry *const entries = trace->entries.items;
  EACH (i, trace->entries.count) {
    bool is_first = true, says_something = false;
    for (int k = 0; k < trace->entries.count && is_first; k++) {
      if (!same_table(&entries[k], &entries[i])) continue;
      is_first = k >= i;
      says_something |= entries[k].var->role != ROLE_AWAIT || entries[k].values.count > 1;
    }
    if (is_first && says_something) state_table(html, &entries[i], entries + trace->entries.count);
  }
}

/* Those on a bus are never in flight. One that is never taken has 0 for that step. */
static void message_item(Text *html, const Lifetime *lifetime) {
  const TraceMessage *const message = lifetime->message;
  if (message->bus) return;
  text_printf(html, "<li hidden data-sent='%d' data-taken='%d' data-stalls='", message->sent_at + 1,
              message->received_at + 1);
  EACH (i, lifetime->stalls.count)
    text_printf(html, "%s%d", i ? " " : "", lifetime->stalls.items[i] + 1);
  text_printf(html,
              "'><span class='fresh'>just sent: </span>%s<b class='stalled'> stalled</b></li>\n",
              xml_text(format("%s from %s to %s%s", message_label(message), message->from->name,
                              message->to->name,
                              *message->fields ? format(" (%s)", message->fields) : "")));
}

static void state_section(Text *html, const ChartLayout *layout) {
  text_add(html, "<section id='state'><h3>State</h3>\n");
  state_tables(html, layout->trace);
  text_add(html, "<div id='messages' hidden><h3>Messages in flight</h3><ul>\n");
  EACH (i, layout->lifetimes.count) message_item(html, &layout->lifetimes.items[i]);
  text_add(html, "</ul></div></section>\n");
}

static const char *list_items(const Strings *strings, int first, int end) {
  Text html = {0};
  for (int i = first; i < end; i++) text_printf(&html, "<li>%s</li>", xml_text(strings->items[i]));
  return text_string(&html);
}

static void step_panel(Text *html, const Trace *trace, int number) {
  const Step *const step = &trace->steps.items[number];
  text_printf(html,
              "<section class='panel' hidden data-source='cell%d' data-at='%s'><h2>%d. %s</h2>\n",
              step->cell ? step->cell->id : -1, line_key(trace, step->place), number + 1,
              xml_text(step_sentence(step)));
  if (step->cell)
    text_printf(html, "<p class='place'>Cell <b>%s</b> of %s, at %s</p>",
                xml_text(step->cell->name), xml_text(step->move.rule->controller),
                xml_text(short_place(step->place)));
  if (step->remarks.count)
    text_printf(html, "<ul>%s</ul>", list_items(&step->remarks, 0, step->remarks.count));
  if (trace->cycle_start >= 0 && number >= trace->cycle_start)
    text_add(html, "<p class='failure'>This step is part of the cycle.</p>");
  if (number + 1 == trace->steps.count && trace->property)
    text_printf(html, "<p class='failure'>%s</p>", xml_text(trace_headline(trace)));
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
                    "<p>Step with the arrow keys, or click a row of the chart.</p></section>\n");
  EACH (i, trace->steps.count) step_panel(&panels, trace, i);
  state_section(&panels, &layout);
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
