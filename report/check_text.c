#include "report/check.h"

#include "report/coverage.h"
#include "report/terminal.h"
#include "report/trace/steps.h"

static void search_text(Text *text, const SearchReport *search) {
  const ExploreResult *const result = &search->result.figures;
  const char *const names = plan_name(&search->plan);
  text_printf(text, "Search for %s: %s states, %s transitions, depth %u, %.2f s%s\n", names,
              grouped(result->states), grouped(result->transitions), result->depth, result->seconds,
              result->resumed_states
                  ? format(" (resumed at %s states)", grouped(result->resumed_states))
                  : "");
}

static void storage_text(Text *text, const Report *report) {
  double omission = 0;
  EACH (i, report->searches.count)
    omission += report->searches.items[i].result.figures.omission_probability;
  if (omission > 0)
    text_printf(
        text,
        "The chance that hash compaction hid a state is at most %.1e; --exact rules it out.\n",
        omission < 1 ? omission : 1);
}

static const char *report_text(const Report *report, bool quiet, bool colour) {
  Text text = {0};
  const char *const heading = format("%s at %s", printable(report->protocol->name),
                                     size_text(report->protocol, &report->size));
  if (!quiet) {
    EACH (i, report->searches.count) search_text(&text, &report->searches.items[i]);
    storage_text(&text, report);
    EACH (i, report->properties.count) {
      if (!report->properties.items[i].trace) continue;
      text_add(&text, "\n");
      trace_text(&text, report->properties.items[i].trace);
    }
    text_add(&text, "\n");
  }
  if (report->coverage) coverage_text(&text, report->coverage, quiet);
  EACH (i, report->properties.count) {
    const PropertyReport *const property = &report->properties.items[i];
    text_printf(&text, "  %-14s %s%s\n", property->name, painted(property->verdict, colour),
                property->reason ? format(": %s", property->reason) : "");
  }
  if (!quiet)
    EACH (i, report->notes.count) text_printf(&text, "%s\n", report->notes.items[i]);
  text_printf(&text, "%s: %s\n", heading, painted(report_verdict(report), colour));
  return text_string(&text);
}

void print_report(const Report *report, OutputStyle style) {
  fputs(style.json ? json_as_text(report_json(report))
                   : report_text(report, style.quiet, style.colour),
        stdout);
}
