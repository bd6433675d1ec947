#include "report/check.h"

#include "report/coverage.h"
#include "report/extent.h"
#include "report/terminal.h"
#include "report/trace/steps.h"

static void search_text(Text *text, const SearchReport *search) {
  const SearchFigures *const result = &search->result.figures;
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
  EACH (i, report->further.count) omission += report->further.items[i].omission_probability;
  if (omission > 0)
    text_printf(
        text,
        "The chance that hash compaction hid a state is at most %.1e; --exact rules it out.\n",
        omission < 1 ? omission : 1);
}

static void further_text(Text *text, const Report *report, bool colour) {
  if (report->further.count)
    text_add(text, size_is_any(report->protocol, &report->size) ? "Searches at fixed sizes:\n"
                                                                : "\nFurther checks:\n");
  EACH (i, report->further.count) {
    const FurtherCheck *const check = &report->further.items[i];
    text_printf(text, "  %s: %s%s; %s states, %.2f s\n", check->name,
                check->over_budget ? "no violation, but " : painted(check->verdict, colour),
                !check->reason       ? ""
                : check->over_budget ? check->reason
                                     : format(" (%s)", printable(check->reason)),
                grouped(check->states), check->seconds);
  }
}

static const char *views_text(double views) {
  return views < 1e15 ? grouped((uint64_t)views) : format("%.1e", views);
}

const char *lockstep_text(Lockstep lockstep) {
  return format("matched against %s states of the ordinary model, with up to %d caches",
                grouped((uint64_t)lockstep.states), lockstep.caches);
}

static void proofs_text(Text *text, const Report *report) {
  if (report->proofs.count) text_add(text, "\n");
  EACH (i, report->proofs.count) {
    const ViewProof *const proof = &report->proofs.items[i];
    const SymbolicFigures *const figures = &proof->result.figures;
    text_printf(
        text, "Proof for %s: %s views, inductive at every size up to the bound of %d, %.2f s\n",
        plan_name(&proof->plan), views_text(figures->views), proof->views.bound, figures->seconds);
    text_printf(text, "  %s\n", lockstep_text(proof->lockstep));
    if (proof->plan.traced)
      text_printf(text, "  with a ghost pointer to the last receiver of %s\n",
                  event_names(report->protocol, proof->plan.traced));
  }
  EACH (i, report->properties.count) {
    const PropertyReport *const property = &report->properties.items[i];
    if (!property->explanation.count) continue;
    text_printf(text, "\nThe proof of %s stops at this state, which may be unreachable:\n",
                property->name);
    EACH (k, property->explanation.count)
      text_printf(text, "%s%s\n", k + 1 < property->explanation.count ? "  - " : "",
                  printable(property->explanation.items[k]));
  }
}

typedef LIST(const PropertyReport *) Violations;

/* The shortest comes first, since it ends closest to the fault. */
static Violations by_length(const Report *report) {
  Violations sorted = {0};
  EACH (i, report->properties.count) {
    const PropertyReport *const property = &report->properties.items[i];
    if (!property->trace) continue;
    int at = sorted.count;
    PUSH(sorted, property);
    for (; at && sorted.items[at - 1]->trace->steps.count > property->trace->steps.count; at--)
      sorted.items[at] = sorted.items[at - 1];
    sorted.items[at] = property;
  }
  return sorted;
}

/* A litmus test has values and threads of its own, so its trace shares nothing. */
static const Trace *most_alike(const Violations *violations, int position) {
  const PropertyReport *const later = violations->items[position];
  const Trace *best = NULL;
  EACH (i, later->test ? 0 : position) {
    const Trace *const earlier = violations->items[i]->trace;
    if (!violations->items[i]->test &&
        (!best || shared_steps(later->trace, earlier) > shared_steps(later->trace, best)))
      best = earlier;
  }
  return best;
}

static void test_text(Text *text, const LitmusResult *test) {
  if (test->is_generated) text_printf(text, "%s\n", test->test->source->text);
  if (test->placement) text_printf(text, "Threads: %s\n", test->placement);
}

static void traces_text(Text *text, const Report *report) {
  const Violations violations = by_length(report);
  EACH (i, violations.count) {
    const PropertyReport *const property = violations.items[i];
    text_add(text, "\n");
    if (violations.count > 1)
      text_printf(text, "======== Violation %d of %d: %s ========\n\n", i + 1, violations.count,
                  property->name);
    if (property->test) test_text(text, property->test);
    later_trace_text(text, property->trace, most_alike(&violations, i));
  }
}

static void findings_traces_text(Text *text, const Report *report) {
  EACH (i, report->findings.count) {
    const PropertyReport *const failure = &report->findings.items[i].failure;
    text_printf(text, "\n======== Finding: %s ========\n\n",
                finding_text(&report->findings.items[i]));
    if (failure->test) test_text(text, failure->test);
    if (failure->trace) later_trace_text(text, failure->trace, NULL);
  }
}

/* A brief report leaves out the figures of each search. */
static void details_text(Text *text, const Report *report, bool is_brief, bool colour) {
  if (!is_brief) {
    EACH (i, report->searches.count) search_text(text, &report->searches.items[i]);
    storage_text(text, report);
    further_text(text, report, colour);
    proofs_text(text, report);
  }
  findings_traces_text(text, report);
  traces_text(text, report);
  if (text->length) text_add(text, "\n");
  if (report->extent && !report->is_hunt && !shortest_violation(report))
    grid_text(text, report->extent);
}

void unchecked_text(Text *text, const Strings *unchecked) {
  if (unchecked->count) text_add(text, "Not checked:\n");
  EACH (i, unchecked->count) text_printf(text, "  - %s\n", printable(unchecked->items[i]));
}

static Strings skipped_names(const PropertyReport *properties, int count) {
  Strings names = {0};
  EACH (i, count)
    if (properties[i].verdict == VERDICT_SKIPPED) PUSH(names, properties[i].name);
  return names;
}

const char *unproved_text(const PropertyReport *properties, int count) {
  const Strings names = skipped_names(properties, count);
  if (!names.count) return "";
  return format(", but %s %s not proved", join(&names, ", "), names.count == 1 ? "is" : "are");
}

const char *verdict_text(const Report *report, bool colour) {
  const Verdict verdict = report_verdict(report);
  return report->is_hunt && verdict == VERDICT_SKIPPED ? "nothing found" : painted(verdict, colour);
}

static const char *subject_of(const Report *report) {
  const char *const name = printable(report->protocol->name);
  const Reaches *const extent = report->extent;
  if (!extent) return format("%s at %s", name, size_text(report->protocol, &report->size));
  if (report_verdict(report) > VERDICT_HOLDS) return name;
  if (report->is_hunt)
    return format("%s, in %s random steps and %s random programs", name, grouped(extent->steps),
                  grouped((uint64_t)extent->programs));
  const int caches = size_caches(report->protocol, &report->size);
  return format("%s at %d cache%s and %d more small sizes searched whole, and %d only sampled",
                name, caches, caches == 1 ? "" : "s", extent->whole_sizes, extent->sampled_sizes);
}

/* It must be true alone, so it names each finding, and each property that it does not speak of. */
static const char *last_line(const Report *report, bool colour) {
  const Strings skipped = skipped_names(report->properties.items, report->properties.count);
  const bool is_any = size_is_any(report->protocol, &report->size);
  const bool lacks_some = skipped.count && report_verdict(report) != VERDICT_VIOLATED &&
                          report_verdict(report) != VERDICT_SKIPPED;
  Text text = {0};
  text_add(&text, subject_of(report));
  if (lacks_some && !is_any) text_printf(&text, ", with %s skipped", join(&skipped, ", "));
  text_printf(&text, ": %s", verdict_text(report, colour));
  if (lacks_some && is_any)
    text_add(&text, unproved_text(report->properties.items, report->properties.count));
  EACH (i, report->findings.count)
    text_printf(&text, "; finding: %s", finding_text(&report->findings.items[i]));
  return text_string(&text);
}

static void verdicts_text(Text *text, const Report *report, bool colour) {
  EACH (i, report->properties.count) {
    const PropertyReport *const property = &report->properties.items[i];
    text_printf(text, "  %-14s %s%s\n", property->name, painted(property->verdict, colour),
                property->reason ? format(": %s", printable(property->reason)) : "");
  }
  EACH (i, report->properties.count)
    if (report->properties.items[i].command)
      text_printf(text, "To see it again: %s\n", report->properties.items[i].command);
  EACH (i, report->findings.count)
    text_printf(text,
                "Finding: %s. The file does not say that it COVERS that; --strict makes it a "
                "violation.\n  To see it: %s\n",
                finding_text(&report->findings.items[i]),
                report->findings.items[i].failure.command);
  EACH (i, report->warnings.count)
    text_printf(text, "Warning: %s\n", printable(report->warnings.items[i]));
}

static const char *report_text(const Report *report, OutputStyle style) {
  const bool is_brief = report->extent && !style.verbose;
  Text text = {0};
  if (!style.quiet) details_text(&text, report, is_brief, style.colour);
  if (report->coverage) coverage_text(&text, report->coverage, style.quiet);
  verdicts_text(&text, report, style.colour);
  if (report->extent && !style.quiet) never_ran_text(&text, report->extent, style.verbose);
  if (!style.quiet && !is_brief) {
    EACH (i, report->notes.count) text_printf(&text, "%s\n", report->notes.items[i]);
    unchecked_text(&text, &report->unchecked);
  } else if (!style.quiet && !report->is_hunt && !shortest_violation(report)) {
    text_add(&text, "Not checked: other sizes, and starvation. --verbose lists more; --harder "
                    "looks further.\n");
  }
  text_printf(&text, "%s\n", last_line(report, style.colour));
  return text_string(&text);
}

void print_report(const Report *report, OutputStyle style) {
  fputs(style.json ? json_as_text(report_json(report)) : report_text(report, style), stdout);
}
