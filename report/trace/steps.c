#include "report/trace/steps.h"

#include "base/markup.h"
#include "verify/trace/history.h"

#include <string.h>

enum { ACTION_COLUMNS = 44, TEXT_COLUMNS = 100, LEAST_SHARED = 2 };

static void sent_text(Text *text, const Step *step, int position) {
  const TraceMessage *const sent = step->sent.items[position];
  const char *const fields = *sent->fields ? format(" (%s)", sent->fields) : "";
  if (!sent->bus) {
    text_printf(text, "        %ssends %s %s to %s%s\n",
                sent->from == step->actor ? "" : format("  %s ", sent->from->name), sent->name,
                sent->address->name, sent->to->name, fields);
    return;
  }
  if (sent->begins_request)
    text_printf(text, "        puts %s %s on %s%s\n", sent->name, sent->address->name, sent->bus,
                fields);
  text_printf(text, "          %s snoops it%s\n", sent->to->name,
              sent->cell ? format(": %s %s", short_place(sent->cell->place), sent->cell->name)
                         : "");
}

/* On a bus, a step both asks and gets its answer, so the order within it matters. */
static void deeds_text(Text *text, const Step *step) {
  bool uses_bus = false;
  EACH (i, step->sent.count) uses_bus |= step->sent.items[i]->bus != NULL;
  const TraceMessage *snooped = NULL;
  int remark = 0;
  EACH (i, step->sent.count + 1) {
    const TraceMessage *const sent = i < step->sent.count ? step->sent.items[i] : NULL;
    if (snooped && (!sent || sent->from != snooped->to)) {
      if (snooped->wires) text_printf(text, "          wires: %s\n", snooped->wires);
      snooped = NULL;
    }
    while (remark < step->remarks.count && (!uses_bus || step->sent_before.items[remark] <= i))
      text_printf(text, "        %s\n", step->remarks.items[remark++]);
    if (sent) sent_text(text, step, i);
    if (sent && sent->bus) snooped = sent;
  }
}

const char *step_sentence(const Step *step) {
  return format("%s %s", line_name((Line){step->actor, step->thread}), step->action);
}

static void step_text(Text *text, const Step *step, int number) {
  const char *const head = step_sentence(step);
  if (step->cell)
    text_printf(text, "%4d. %-*s %s %s\n", number, ACTION_COLUMNS, head, short_place(step->place),
                step->cell->name);
  else
    text_printf(text, "%4d. %s\n", number, head);
  deeds_text(text, step);
  if (step->changes.count) text_printf(text, "        %s\n", join(&step->changes, "; "));
}

const char *waits_heading(const Trace *trace) {
  return trace->waits_close ? "A cycle of waits, each for the next and the last for the first:"
         : trace->ordered_waits > 1 ? "A chain of waits, each for the next:"
                                    : "The wait that cannot end:";
}

int other_waits(const Trace *trace) { return trace->conclusion.count - 1 - trace->ordered_waits; }

Strings wrapped(const char *sentence, int columns, const char *hang) {
  enum { JOINER = '\1', LONGEST_KEPT = 48 };
  char *const joined = arena_copy(sentence, strlen(sentence) + 1);
  for (char *at = strchr(joined, '('); at; at = strchr(at + 1, '(')) {
    int length = 1;
    for (int depth = 1; depth && at[length]; length++)
      depth += (at[length] == '(') - (at[length] == ')');
    EACH (i, length <= LONGEST_KEPT ? length : 0)
      if (at[i] == ' ') at[i] = JOINER;
  }
  Strings lines = {0};
  wrap_text(&lines, joined, columns, hang);
  EACH (i, lines.count) lines.items[i] = translated(lines.items[i], JOINER, ' ');
  return lines;
}

static void waits_text(Text *text, const Trace *trace) {
  if (!trace->ordered_waits) return;
  text_printf(text, "%s\n", waits_heading(trace));
  EACH (i, trace->ordered_waits) text_printf(text, "  - %s\n", trace->conclusion.items[i + 1]);
  if (other_waits(trace))
    text_printf(text, "%d other wait%s left out; --json and --trace FILE.html have all.\n",
                other_waits(trace), other_waits(trace) == 1 ? " is" : "s are");
}

static void opening_text(Text *text, const Trace *trace) {
  EACH (i, trace->cause.count) {
    const Strings lines = wrapped(trace->cause.items[i], TEXT_COLUMNS, "  ");
    text_printf(text, "%s\n", join(&lines, "\n"));
  }
  text_printf(text, "%sCounterexample to %s", trace->cause.count ? "\n" : "", trace->property);
}

/* Traces of different searches have different models, and may have different sizes. */
static bool same_step(const Trace *left, const Trace *right, int position) {
  const Step *const one = &left->steps.items[position];
  const Step *const other = &right->steps.items[position];
  if (!equal(step_sentence(one), step_sentence(other)) || !one->cell != !other->cell ||
      (one->cell && one->cell->id != other->cell->id) || one->place.line != other->place.line ||
      one->sent.count != other->sent.count)
    return false;
  EACH (i, one->sent.count) {
    const TraceMessage *const sent = one->sent.items[i], *const twin = other->sent.items[i];
    if (sent->event != twin->event || !equal(sent->from->name, twin->from->name) ||
        !equal(sent->to->name, twin->to->name) || sent->address->id != twin->address->id)
      return false;
  }
  return state_after(left, position, line_of_step(left, one)) ==
         state_after(right, position, line_of_step(right, other));
}

int shared_steps(const Trace *trace, const Trace *earlier) {
  const int most = trace->cycle_start >= 0 ? trace->cycle_start : trace->steps.count - 1;
  int shared = 0;
  while (shared < most && shared < earlier->steps.count && same_step(trace, earlier, shared))
    shared++;
  return shared;
}

/* The earlier trace may follow no values, and the opening of this one speaks of them. */
static void shared_text(Text *text, const Trace *trace, const Trace *earlier, int shared) {
  text_printf(text, "      Steps 1 to %d are those of the counterexample to %s, above.\n", shared,
              earlier->property);
  EACH (i, shared) {
    const Step *const step = &trace->steps.items[i];
    EACH_ITEM (const char *, remark, step->remarks)
      if (strchr(remark, '#') && index_of(&earlier->steps.items[i].remarks, remark) < 0)
        text_printf(text, "        at step %d, %s %s\n", i + 1, step->actor->name, remark);
  }
}

void trace_text(Text *text, const Trace *trace) { later_trace_text(text, trace, NULL); }

void later_trace_text(Text *text, const Trace *trace, const Trace *earlier) {
  if (trace->property)
    opening_text(text, trace);
  else
    text_add(text, trace->conclusion.items[0]);
  text_printf(text, ", in %s:\n", how_many(trace->steps.count, "step"));
  const int alike = earlier ? shared_steps(trace, earlier) : 0;
  const int shared = alike >= LEAST_SHARED ? alike : 0;
  if (shared) shared_text(text, trace, earlier, shared);
  for (int i = shared; i < trace->steps.count; i++) {
    if (i == trace->cycle_start) text_add(text, "      The cycle starts here.\n");
    step_text(text, &trace->steps.items[i], i + 1);
  }
  if (trace->property && trace->conclusion.count)
    text_printf(text, "Violation of %s: %s.\n", trace->property, trace->conclusion.items[0]);
  waits_text(text, trace);
}

void set_findings_json(json_t *object, const Trace *trace) {
  set_json(object, "cause", strings_json(&trace->cause));
  set_json(object, "conclusion", strings_json(&trace->conclusion));
  if (!trace->ordered_waits) return;
  const Strings waits = {.items = trace->conclusion.items + 1, .count = trace->ordered_waits};
  set_json(object, trace->waits_close ? "wait_cycle" : "wait_chain", strings_json(&waits));
}

static json_t *message_json(const TraceMessage *message) {
  return checked_json(json_pack("{s:s, s:s, s:s, s:s, s:s, s:s*}", "message", message->name, "from",
                                message->from->name, "to", message->to->name, "address",
                                message->address->name, "fields", message->fields, "wires",
                                message->wires));
}

static json_t *step_json(const Step *step, bool in_cycle) {
  const Rule *const rule = step->move.rule;
  json_t *const arguments = checked_json(json_array()), *const sent = checked_json(json_array());
  EACH (i, rule->parameter_count) append_json(arguments, json_integer(step->move.arguments[i]));
  EACH (i, step->sent.count) append_json(sent, message_json(step->sent.items[i]));
  json_t *const object = checked_json(
      json_pack("{s:s, s:s*, s:s, s:s*, s:s*, s:s*, s:s, s:o}", "actor", step->actor->name,
                "thread", step->thread ? step->thread->name : NULL, "action", step->action, "event",
                rule->event, "address", step->address ? step->address->name : NULL, "cell",
                step->cell ? step->cell->name : NULL, "rule", rule->name, "arguments", arguments));
  if (step->place.source) {
    set_json(object, "file", json_string(printable(step->place.source->path)));
    set_json(object, "line", json_integer(step->place.line));
  }
  if (step->received) set_json(object, "received", message_json(step->received));
  set_json(object, "sent", sent);
  set_json(object, "remarks", strings_json(&step->remarks));
  set_json(object, "changes", strings_json(&step->changes));
  if (in_cycle) set_json(object, "in_cycle", json_true());
  return object;
}

json_t *steps_json(const Trace *trace) {
  json_t *const steps = checked_json(json_array());
  EACH (i, trace->steps.count)
    append_json(steps, step_json(&trace->steps.items[i],
                                 trace->cycle_start >= 0 && i >= trace->cycle_start));
  return steps;
}
