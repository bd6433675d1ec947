#include "report/report.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { ACTION_COLUMNS = 44 };

bool wants_colour(void) {
  const char *const refused = getenv("NO_COLOR"), *const terminal = getenv("TERM");
  return isatty(STDOUT_FILENO) && !(refused && *refused) && !(terminal && equal(terminal, "dumb"));
}

static const char *painted(Verdict verdict, bool colour) {
  static const int codes[] = {32, 31, 33, 36};
  return colour ? format("\033[1;%dm%s\033[0m", codes[verdict], verdict_name(verdict))
                : verdict_name(verdict);
}

static void step_text(Text *text, const Step *step, int number) {
  const char *const head = format("%s%s%s %s", step->actor, step->thread ? " " : "",
                                  step->thread ? step->thread : "", step->action);
  if (step->cell)
    text_printf(text, "%4d. %-*s %s %s\n", number, ACTION_COLUMNS, head, short_place(step->place),
                step->cell);
  else
    text_printf(text, "%4d. %s\n", number, head);
  EACH (i, step->remarks.count) text_printf(text, "        %s\n", step->remarks.items[i]);
  EACH (i, step->sent.count) {
    const TraceMessage *const sent = step->sent.items[i];
    text_printf(text, "        sends %s %s to %s%s\n", sent->name, sent->address, sent->to,
                *sent->fields ? format(" (%s)", sent->fields) : "");
  }
  if (step->changes.count) text_printf(text, "        %s\n", join(&step->changes, "; "));
}

void trace_text(Text *text, const Trace *trace) {
  text_printf(text, "Counterexample to %s, in %d step%s:\n", trace->property, trace->steps.count,
              trace->steps.count == 1 ? "" : "s");
  EACH (i, trace->steps.count) {
    if (i == trace->cycle_start) text_add(text, "      The cycle starts here.\n");
    step_text(text, &trace->steps.items[i], i + 1);
  }
  EACH (i, trace->conclusion.count) {
    if (i)
      text_printf(text, "  - %s\n", trace->conclusion.items[i]);
    else
      text_printf(text, "Violation of %s: %s.\n", trace->property, trace->conclusion.items[i]);
  }
}

static void search_text(Text *text, const SearchReport *search) {
  const SearchResult *const result = &search->result;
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
    omission += report->searches.items[i].result.omission_probability;
  if (omission > 0)
    text_printf(
        text,
        "The chance that hash compaction hid a state is at most %.1e; --exact rules it out.\n",
        omission < 1 ? omission : 1);
}

const char *report_text(const Report *report, bool quiet, bool colour) {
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
  EACH (i, quiet ? 0 : report->notes.count) text_printf(&text, "%s\n", report->notes.items[i]);
  text_printf(&text, "%s: %s\n", heading, painted(report_verdict(report), colour));
  return text_string(&text);
}
