/* The key to a chart's marks. It has only those that the chart uses. */
#include "base/markup.h"
#include "report/trace/chart.h"

enum { MARK_WIDTH = 34, ENTRY_GAP = 14, ENTRY_HEIGHT = 20 };

/* A mark is drawn around y = 0, from x = 0 to about 28. */
#define ARROW "<path class='head' d='M28 0l-8 -3.5v7z'/>"

typedef struct {
  Text svg;
  int width, x, y;
} Legend;

static void add_entry(Legend *legend, const char *colour, const char *mark, const char *meaning) {
  const int width = MARK_WIDTH + label_width(meaning);
  if (legend->x > CHART_MARGIN && legend->x + width > legend->width) {
    legend->x = CHART_MARGIN;
    legend->y += ENTRY_HEIGHT;
  }
  text_printf(&legend->svg,
              "<g class='key %s' transform='translate(%d %d)'>%s"
              "<text class='detail' x='%d' y='4'>%s</text></g>\n",
              colour, legend->x, legend->y, mark, MARK_WIDTH, xml_text(meaning));
  legend->x += width + ENTRY_GAP;
}

static void add_message_entries(Legend *legend, const ChartLayout *layout) {
  bool stalls = false, stays_stalled = false, stays_in_flight = false;
  EACH_REF (const Lifetime *, lifetime, layout->lifetimes) {
    stalls |= lifetime->stalls.count > 0;
    if (lifetime->message->received_at < 0)
      *(lifetime->is_stalled ? &stays_stalled : &stays_in_flight) = true;
  }
  if (stalls)
    add_entry(legend, "alarm", "<path class='line thick' d='M14 -8V8'/>", "message is stalled");
  if (stays_stalled)
    add_entry(legend, "alarm", "<path class='line thick' d='M10 -4l8 8m0 -8l-8 8'/>",
              "never taken");
  if (stays_in_flight)
    add_entry(legend, "plain", "<circle class='kept' cx='14' r='3.5'/>", "still in flight");
}

static void add_step_entries(Legend *legend, const Trace *trace) {
  bool is_busy = false, time_passes = false;
  EACH (i, trace->steps.count) time_passes |= trace->steps.items[i].move.rule->kind == RULE_TICK;
  EACH_REF (const StateEntry *, entry, trace->entries)
    is_busy |= entry->var->role == ROLE_AWAIT && entry->values.count > 1;
  if (is_busy)
    add_entry(legend, "plain", "<rect class='busy' x='12' y='-8' width='4' height='16'/>",
              "line is busy");
  if (time_passes) add_entry(legend, "plain", "<path class='line dotted' d='M0 0H28'/>", "time");
  if (trace->cycle_start >= 0)
    add_entry(legend, "alarm", "<path class='line' d='M20 7H8V-7H20'/>", "repeats for ever");
}

const char *chart_legend(const ChartLayout *layout, int *height) {
  const Domain *const addresses = layout->trace->model->addresses;
  Legend legend = {.width = layout->width, .x = CHART_MARGIN, .y = ENTRY_HEIGHT};
  add_entry(&legend, "plain", "<path class='line' d='M0 0H26'/>" ARROW, "message or operation");
  add_entry(&legend, "plain", "<path class='line dashed' d='M0 0H26'/>" ARROW,
            "operation completes");
  add_entry(&legend, "plain", "<rect class='changed' x='4' y='-7' width='22' height='14' rx='7'/>",
            "new state");
  add_entry(&legend, "plain", "<rect class='kept' x='4' y='-7' width='22' height='14' rx='7'/>",
            "same state");
  add_step_entries(&legend, layout->trace);
  add_message_entries(&legend, layout);
  if (addresses->size > 1)
    EACH (i, addresses->size)
      add_entry(&legend, colour_class(&layout->trace->addresses[i]),
                "<path class='line thick' d='M4 0H26'/>",
                format("address %s", layout->trace->addresses[i].name));
  *height = legend.y + ENTRY_HEIGHT / 2;
  return text_string(&legend.svg);
}
