#include "report/crosscheck.h"

#include "report/check.h"
#include "report/trace/steps.h"

#include <string.h>

static const char *agreement_name(Agreement agreement) {
  static const char *const names[] = {
      [UNDECIDED] = "incomplete", [AGREE] = "agree", [DISAGREE] = "disagree"};
  return names[agreement];
}

static Verdict search_verdict(const Comparison *compared) {
  const PeerResult *const result = &compared->result;
  if (!compared->asked) return VERDICT_SKIPPED;
  if (result->outcome == SEARCH_COMPLETE) return VERDICT_HOLDS;
  return result->outcome == SEARCH_FOUND && result->property != PROPERTY_LIMIT ? VERDICT_VIOLATED
                                                                               : VERDICT_INCOMPLETE;
}

static void add_verdicts(Text *text, const Crosscheck *check) {
  const Report *const report = check->report;
  int width = 0;
  EACH_REF (const PropertyReport *, property, report->properties)
    if ((int)strlen(property->name) > width) width = (int)strlen(property->name);
  text_printf(text, "  %-*s  %-10s  %s\n", width, "", "protocheck", check->peer->title);
  EACH (i, report->properties.count) {
    const PropertyReport *const ours = &report->properties.items[i];
    const PeerVerdict *const theirs = &check->properties[i];
    const char *const reason = theirs->reason ? theirs->reason : ours->reason;
    text_printf(text, "  %-*s  %-10s  %s", width, ours->name, verdict_name(ours->verdict),
                verdict_name(theirs->verdict));
    if (reason) text_printf(text, " (%s)", printable(reason));
    text_add(text, "\n");
  }
}

static const char *effort(uint64_t states, double seconds, const char *ending) {
  /* A verifier that we stop prints no count. */
  return format("%s%.2f s%s", states ? format("%s states in ", grouped(states)) : "", seconds,
                ending);
}

static void add_search(Text *text, const Crosscheck *check, int position) {
  const SearchReport *const ours = &check->report->searches.items[position];
  const Comparison *const compared = &check->searches[position];
  const PeerResult *const theirs = &compared->result;
  text_printf(text, "Search %d (%s)\n  protocheck  %s\n  %-10s  %s\n", position + 1,
              ours->plan.properties.count ? plan_name(&ours->plan)
                                          : join(&ours->result.plain->properties, ", "),
              effort(ours->result.figures.states, ours->result.figures.seconds,
                     ours->result.outcome == SEARCH_COMPLETE ? ""
                     : compared->found >= 0                  ? ", up to a failure"
                                                             : ", cut short"),
              check->peer->title,
              !compared->asked ? "not run, since this search claims nothing"
                               : effort(theirs->states, theirs->seconds,
                                        theirs->outcome == SEARCH_COMPLETE ? ""
                                        : theirs->outcome == SEARCH_FOUND  ? ", up to a failure"
                                                                           : ", cut short"));
  if (compared->remark) text_printf(text, "  %s\n", printable(compared->remark));
  text_add(text, "\n");
  if (!compared->trace) return;
  text_printf(text, "%s's trail, replayed by protocheck:\n", check->peer->title);
  trace_text(text, compared->trace);
  text_add(text, "\n");
}

static const char *crosscheck_text(const Crosscheck *check, bool quiet) {
  const Report *const report = check->report;
  const char *const subject = check->litmus ? check->litmus->title
                                            : format("%s at %s", report->protocol->name,
                                                     size_text(report->protocol, &report->size));
  Text text = {0};
  if (!quiet)
    EACH (i, check->report->searches.count) add_search(&text, check, i);
  text_printf(&text, "%s\n", printable(subject));
  add_verdicts(&text, check);
  if (!quiet) unchecked_text(&text, &report->unchecked);
  text_printf(&text, "%s: %s\n", agreement_name(check->agreement), printable(check->summary));
  return text_string(&text);
}

static json_t *peer_json(const Peer *peer, Verdict verdict, const char *reason) {
  return checked_json(json_pack("{s:s, s:s, s:s*}", "tool", peer->program, "verdict",
                                verdict_name(verdict), "reason",
                                reason ? printable(reason) : NULL));
}

static json_t *crosscheck_json(const Crosscheck *check) {
  const Report *const report = check->report;
  json_t *const json = report_json(report);
  set_json(json, "native_verdict", json_string(verdict_name(report_verdict(report))));
  set_json(json, "verdict", json_string(agreement_name(check->agreement)));
  set_json(json, "summary", json_string(printable(check->summary)));
  EACH (i, report->properties.count) {
    const PeerVerdict *const theirs = &check->properties[i];
    json_t *const peer = peer_json(check->peer, theirs->verdict, theirs->reason);
    if (theirs->trace) set_json(peer, "trace", steps_json(theirs->trace));
    set_json(json_array_get(json_object_get(json, "properties"), (size_t)i), "peer", peer);
  }
  EACH (i, report->searches.count) {
    const Comparison *const compared = &check->searches[i];
    json_t *const peer = peer_json(check->peer, search_verdict(compared), compared->remark);
    set_json(peer, "states", json_integer((json_int_t)compared->result.states));
    set_json(peer, "seconds", json_real(compared->result.seconds));
    set_json(peer, "compile_seconds", json_real(compared->result.compile_seconds));
    set_json(peer, "peak_bytes", json_integer((json_int_t)compared->result.peak_bytes));
    set_json(json_array_get(json_object_get(json, "searches"), (size_t)i), "peer", peer);
  }
  if (check->litmus) {
    set_json(json, "litmus", json_string(printable(check->litmus->title)));
    set_json(json, "parameters",
             json_pack("{s:i, s:i}", "caches", check->litmus->caches->size, "addrs",
                       check->litmus->addresses->size));
  }
  return json;
}

void print_crosscheck(const Crosscheck *check, OutputStyle style) {
  fputs(style.json ? json_as_text(crosscheck_json(check)) : crosscheck_text(check, style.quiet),
        stdout);
}
