/* The chart as a file of its own: the cause above it, and the legend and the waits below. */
#include "base/files.h"
#include "base/markup.h"
#include "report/trace/chart.h"
#include "report/trace/steps.h"

#include <string.h>

enum { CAPTION_LINE = LINE_HEIGHT + 2, CHARACTER_WIDTH = 7 };

typedef struct {
  const Trace *trace;
  bool with_source;
  int columns, y;
  Text svg;
} Caption;

/* The length of " at FILE:LINE" or " (FILE:LINE)" at the start of `text`, or 0. */
static size_t place_length(const Description *description, const char *text) {
  const bool in_brackets = starts_with(text, " (");
  if (!in_brackets && !starts_with(text, " at ")) return 0;
  const char *const place = text + strlen(in_brackets ? " (" : " at ");
  EACH_ITEM (const Source *, source, description->sources) {
    const char *const file = format("%s:", printable(base_name(source->path)));
    if (!starts_with(place, file)) continue;
    const char *end = place + strlen(file);
    end += strspn(end, "0123456789");
    return (size_t)(end - text) + (in_brackets && *end == ')');
  }
  return 0;
}

static const char *without_places(const Description *description, const char *text) {
  Text rest = {0};
  while (*text) {
    const size_t skipped = place_length(description, text);
    if (!skipped) text_add_bytes(&rest, text, 1);
    text += skipped ? skipped : 1;
  }
  return text_string(&rest);
}

static void add_text(Caption *caption, const char *class, const char *text) {
  const Strings lines =
      wrapped(caption->with_source ? text : without_places(caption->trace->description, text),
              caption->columns, "\u00A0\u00A0");
  EACH (i, lines.count)
    text_printf(&caption->svg, "<text class='%s' x='%d' y='%d'>%s</text>\n", class, CHART_MARGIN,
                caption->y += CAPTION_LINE, xml_text(lines.items[i]));
}

const char *trace_svg(const Trace *trace, bool with_source) {
  const ChartLayout layout = lay_out_chart(trace);
  Caption caption = {.trace = trace,
                     .with_source = with_source,
                     .columns = (layout.width - 2 * CHART_MARGIN) / CHARACTER_WIDTH,
                     .y = CHART_MARGIN / 2};
  add_text(&caption, trace->property ? "verdict" : "name", trace_headline(trace));
  EACH (i, trace->cause.count) add_text(&caption, "note", trace->cause.items[i]);
  const int top = caption.y + CHART_MARGIN, bottom = CHART_HEAD_HEIGHT + layout.height;
  int legend_height = 0;
  const char *const legend = chart_legend(&layout, &legend_height);
  caption.y = top + bottom + legend_height + CHART_MARGIN / 2;
  if (trace->ordered_waits) add_text(&caption, "note", waits_heading(trace));
  EACH (i, trace->ordered_waits)
    add_text(&caption, "note", format("\u2022 %s", trace->conclusion.items[i + 1]));
  add_text(&caption, "detail", trace->model->title);
  const char *const chart =
      format("<g transform='translate(0 %d)'>\n%s<g transform='translate(0 %d)'>\n%s</g>\n"
             "<g transform='translate(0 %d)'>\n%s</g></g>",
             top, chart_head(&layout), CHART_HEAD_HEIGHT, chart_body(&layout), bottom, legend);
  const char *parts[] = {format("%d", layout.width),
                         format("%d", caption.y + CHART_MARGIN),
                         xml_text(trace->model->title),
                         asset("chart.css"),
                         chart,
                         text_string(&caption.svg)};
  return fill_pattern(asset("chart.svg"), &(Strings){.items = parts, .count = COUNT_OF(parts)});
}
